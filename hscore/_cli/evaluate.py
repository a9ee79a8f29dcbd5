"""`hscore eval`."""

import functools
from pathlib import Path
from typing import Any

import click

from hscore._cli import options
from hscore._cli.eval_table import evaluate
from hscore._cli.output import Row, say
from hscore._cli.property_table import HEADINGS, emit_properties
from hscore._eos import sampling
from hscore._eos.equation import EquationOfState
from hscore._errors import InputError
from hscore._numerics.types import Array

_list_option = functools.partial(click.option, multiple=True)


def _meaning_of_errors(eos: EquationOfState) -> str:
    if eos.own_error and eos.form.anchor:
        return "Errors hold the method's own, and that of its free energy."
    if eos.own_error:
        return "Errors hold those of the coefficients, taken as independent, and the method's own."
    if eos.fit:
        return "Errors hold those of the fitted constants and of any coefficients that enter."
    if eos.form.anchor:
        return "Errors hold that of the anchor's free energy, and not the method's own error."
    if eos.series.std.any():
        return (
            "Errors hold those of the coefficients, taken as independent, "
            "and not the method's own error."
        )
    return "No uncertain coefficient enters, so the bars are 0; they omit the method's own error."


def _state(**texts: tuple[str, ...]) -> tuple[str, Array]:
    """Which of η, the density and the pressure was given, and its values."""
    given = [name for name, text in texts.items() if text]
    if len(given) != 1:
        raise InputError("give exactly one of --eta, --density and --pressure")
    return given[0], options.values(texts[given[0]], f"--{given[0]}")


def _show(eos: EquationOfState, rows: list[Row], form: str, *, has_errors: bool) -> None:
    emit_properties(rows, form, HEADINGS)
    for note in eos.notes:
        say(f"note: {note}")
    if has_errors:
        say(_meaning_of_errors(eos))


@click.command("eval")
@options.equation_options
@_list_option("--eta", help="Packing fractions: a list 0.3,0.4 or a range START:STOP:STEP.")
@_list_option("--density", help="Densities ρσ^d, likewise.")
@_list_option("--pressure", help="Pressures Pσ^d/kT, likewise.")
@_list_option("--diameters", help="For a mixture: the diameter of each species, as in 1,0.3.")
@_list_option("--fractions", help="Their number fractions, which add up to 1.")
@click.option("--sizes", type=options.PATH, help="Or a file of sizes, and the amount of each.")
@click.option("--rule", help="The mixing rule, if not the default; see hscore list rules.")
@options.sampling
@options.format_option
def eval_(
    eta: tuple[str, ...],
    density: tuple[str, ...],
    pressure: tuple[str, ...],
    diameters: tuple[str, ...],
    fractions: tuple[str, ...],
    sizes: Path | None,
    rule: str | None,
    samples: int,
    seed: int,
    form: str,
    **equation: Any,
) -> None:
    """Thermodynamic properties of a fluid, a solid or a mixture, with error bars.

    SPEC is a method, as NAME or NAME:key=value,key=value; hscore list shows them. Without it,
    the best is taken. For a mixture it is the pure fluid, and lengths are in the diameters' unit.
    """
    eos = options.chosen_equation(**equation)
    variable, values = _state(eta=eta, density=density, pressure=pressure)
    samples, seed = sampling.checked(samples, seed, fewest=0)
    if not (diameters or fractions or sizes or rule):
        _show(eos, evaluate(eos, variable, values, samples, seed), form, has_errors=samples > 0)
        return

    from hscore._cli import eval_mixture
    from hscore._mixtures.mixture import mixture

    # With two files, --columns, --block and --encoding describe that of the coefficients.
    file_options = {} if equation["coefficients"] else equation["table"]
    chosen = eval_mixture.chosen_sizes(eos.d, diameters, fractions, sizes, file_options)
    mix = mixture(eos, diameters=chosen[0], fractions=chosen[1], rule=rule)
    rows = evaluate(mix, variable, values, samples, seed)
    eval_mixture.show(mix, rows, form, has_errors=samples > 0)
