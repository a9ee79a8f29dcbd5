"""What an export says of itself: where it holds, how accurate it is, and where it came from."""

import decimal
import math
import textwrap
from collections.abc import Iterable, Iterator

from hscore._eos.equation import EquationOfState
from hscore._export.quantities import QUANTITIES, Function, vouched_range
from hscore._plugins.building import spec_of
from hscore._plugins.data import landmark
from hscore._text import printable, spelled
from hscore._version import __version__

# The stated error is at least this many times the largest that was found.
_SAFETY = 2
# Below this, another machine's rounding decides.
_LEAST_ERROR = 1e-14


def inward(low: float, high: float) -> tuple[str, str]:
    """The ends of a range to six digits, rounded so that both lie within it."""

    def rounded(value: float, direction: str) -> str:
        return f"{float(decimal.Context(6, direction).create_decimal(repr(float(value)))):.6g}"

    return rounded(low, decimal.ROUND_CEILING), rounded(high, decimal.ROUND_FLOOR)


def _span(eos: EquationOfState, low: float, high: float) -> str:
    """The ends of the domain do not belong to it, except for η = 0 in a fluid."""
    above = "<" if eos.form.anchor and low == eos.domain_start else "<="
    below = "<" if high == eos.domain_end else "<="
    first, last = inward(low, high)
    return f"{first} {above} eta {below} {last}"


def ranges(eos: EquationOfState) -> Iterator[str]:
    """The range that is vouched for, and then what happens outside it."""
    (low, high), domain = vouched_range(eos), (eos.domain_start, eos.domain_end)
    if (low, high) == domain:
        yield f"Defined for packing fractions {_span(eos, *domain)}."
    else:
        valid = f"for packing fractions {_span(eos, low, high)}" if low < high else "nowhere"
        yield f"Valid {valid}."
        yield (
            f"Elsewhere in {_span(eos, *domain)} a formula still gives numbers, but they may be "
            "far from the truth."
        )
    freezing, melting = landmark(eos.series, "freezing"), landmark(eos.series, "melting")
    if eos.phase == "fluid" and freezing and freezing < high:
        yield f"The fluid freezes at eta = {freezing:.4g}."
    if eos.phase == "crystal" and melting and melting > low:
        yield f"The crystal melts at eta = {melting:.4g}."
    if eos.stable_start > low or eos.stable_end < high:
        yield f"The pressure rises only for {_span(eos, eos.stable_start, eos.stable_end)}."


def heading(eos: EquationOfState) -> list[str]:
    """The paragraphs at the top of an export."""
    basis = f"b_1..b_{len(eos.series)} of {eos.series.source}" if len(eos.series) > 1 else ""
    anchor, fitted_to = eos.form.anchor, [one.name for one in spec_of(eos).simulations or ()]
    model = (
        "A model with a range of its own"
        if eos.series.eta_max
        else "Hard spheres of diameter sigma"
    )
    return [
        f"{model} at d = {eos.d}. Written by hscore {__version__}.",
        *ranges(eos),
        f"Method: {eos.spec}" + (f", from {basis}" if basis else ""),
        f"Fitted to the simulations: {', '.join(fitted_to)}" if fitted_to else "",
        f"The excess free energy is {anchor.free_energy:.12g} k T at eta = {anchor.eta:.12g}."
        if anchor
        else "",
        eos.citation and f"Citation: {eos.citation}",
        *eos.notes,
    ]


def title(name: str) -> str:
    return f"{name}: {QUANTITIES[name].meaning}."


def caption(eos: EquationOfState, function: Function) -> list[str]:
    """The paragraphs above one quantity."""
    if not function.pieces:
        return [title(function.name)]
    largest = max(_SAFETY * max(piece.error for piece in function.pieces), _LEAST_ERROR)
    span = _span(eos, function.pieces[0].low, function.pieces[-1].high)
    return [
        title(function.name),
        f"A polynomial approximation, only for {span}.",
        f"Checked against hscore: the error is below 1e{math.ceil(math.log10(largest))} "
        "(relative, or absolute for values below 1).",
    ]


def comment(paragraphs: Iterable[str], marker: str) -> str:
    """Lines that start with `marker`."""
    # Nothing in a citation or a name may end the comment, or join the next line to it. ASCII
    # survives whatever encoding the file is written and read in.
    plain = ("".join(map(spelled, printable(text))) for text in paragraphs)
    lines = [line for text in plain for line in textwrap.wrap(text, 92, break_on_hyphens=False)]
    if marker == "/*":
        safe = (
            line.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?") for line in lines
        )
        return "".join(f"/* {line} */\n" for line in safe)
    return "".join(f"{marker} {line}\n" for line in lines)
