"""Which convention a table of virial coefficients is in."""

import math
import re
from collections.abc import Mapping

from hscore._errors import InputError
from hscore._plugins.data import best_entries
from hscore._tables.headings import plain
from hscore._virial.conventions import CONVENTIONS, convert, exact_low_orders

# d: n: (value, error)
Coefficients = Mapping[int, Mapping[int, tuple[float, float]]]
_SETTLE = "settle it with --convention b (b_n), reduced (B_n/B_2^(n-1)) or sigma (B_n in σ)"


def _stated(text: str) -> str | None:
    """The convention that a heading spells out. The letter's case alone proves nothing."""
    if (
        re.search(r"b(?:[nkj]|\d+)/(?:b2|b[nkj](?:minus)?1)", plain(text))
        or plain(text) == "reduced"
    ):
        return "reduced"
    return "sigma" if re.search(r"b(?:[nkj]|\d+)(?:/|in|inunitsof)?sigma", plain(text)) else None


def _fitting(value: float, d: int, n: int, reduced: float, tolerance: float) -> set[str]:
    expected = {name: convert([reduced], d, "reduced", name, [n])[0] for name in CONVENTIONS}
    return {name for name in expected if math.isclose(value, expected[name], rel_tol=tolerance)}


def recognise(table: Coefficients, name: str, heading: str, title: str) -> tuple[str, str]:
    """The convention, and the evidence for it."""
    stated, possible, evidence = _stated(heading), set(CONVENTIONS), ""
    for d, row in table.items():
        if n := next((n for n in (2, 3) if n in row), None):
            possible &= _fitting(row[n][0], d, n, exact_low_orders(d)[n], 0.01)
            evidence = f"B_{n}"
            if not possible or (stated and stated not in possible):
                claim = f"its header's {CONVENTIONS[stated]}" if stated else "any one convention"
                raise InputError(
                    f"{name}: B_{n} = {row[n][0]:g} at d = {d} does not fit {claim}; "
                    f"check the dimension, or {_SETTLE}"
                )
    if len(possible) == 1 or set(table) == {1}:  # for rods the three are the same
        return min(possible), evidence or "d = 1"
    if not stated and (letter := re.match(r"([bB])_?\{?(?:[nN]|\d+)\}?$", heading)):
        stated = "b" if letter[1] == "b" else "sigma"
    stated = stated or _stated(title)
    if stated not in possible:
        raise InputError(
            f"{name}: neither its header nor B_2 or B_3 shows the convention; {_SETTLE}"
        )
    for d, row in table.items():
        n, known = min(set(row) - {1}, default=1), best_entries(d)
        if (
            n in known
            and (fits := _fitting(row[n][0], d, n, known[n][0], 0.1))
            and stated not in fits
        ):
            raise InputError(
                f"{name}: its header suggests {CONVENTIONS[stated]}, but its n = {n} at d = {d} "
                f"looks like {CONVENTIONS[min(fits)]}; {_SETTLE}"
            )
    return stated, "the header"
