"""`hscore fit`."""

import math
import warnings
from pathlib import Path
from typing import Any

import attrs
import click

from hscore._build import fitted_as_asked
from hscore._cli import file_options, options
from hscore._errors import InputError
from hscore._fitting.fit import FitWarning
from hscore._plugins.building import Spec, parse_spec, spec_of
from hscore._virial.series import MAX_TERMS


def _range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = text.split(":")
        return float(low or 0), float(high or math.inf)
    except ValueError:
        raise InputError(f"--range takes LOWEST:HIGHEST η, as in 0:0.45, not {text!r}") from None


def _require_fit(spec: Spec) -> None:
    """Refuse a spec that has nothing to fit, and name the choices of its parameters that have."""
    if spec.can_be_fitted:
        return
    if spec.held:
        raise InputError(f"{spec.text()} holds all its constants; leave out those to be fitted")
    variants = [
        attrs.evolve(spec, values={**spec.values, parameter.name: choice})
        for parameter in spec.method.parameters
        for choice in parameter.choices
    ]
    others = " or ".join(one.text() for one in variants if one.can_be_fitted)
    advice = f"try {others}" if others else "a method declares them with hscore.Constant"
    raise InputError(f"{spec.text()} has no constants to fit; {advice}")


@click.command()
@click.argument("spec")
@options.dimension_option
@click.option(
    "--simulation",
    type=options.PATH,
    multiple=True,
    help="A file of your simulations, to fit in place of the catalog's; repeat it for more.",
)
@click.option(
    "--range",
    "eta_range",
    metavar="LOW:HIGH",
    help="Fit the points between these packing fractions, stable or not.",
)
@click.option(
    "--fit-coefficients",
    type=click.IntRange(2, MAX_TERMS),
    metavar="N",
    help="Add the virial coefficients as data, as far as they are known up to b_N.",
)
@file_options.run_options
@options.coefficients
@options.eta_max
@options.format_option
def fit(
    spec: str,
    d: int | None,
    simulation: tuple[Path, ...],
    eta_range: str | None,
    fit_coefficients: int | None,
    run: dict[str, Any],
    source: str | None,
    coefficients: Path | None,
    convention: str | None,
    table: dict[str, Any],
    eta_max: float | None,
    form: str,
) -> None:
    """Fit a method's constants, and test the fit on points that it has not seen.

    SPEC is a method that declares constants, or makes a fit of its own. NAME:a=0.5 holds a.
    """
    from hscore._cli.fit_summary import summarise
    from hscore._readers.simulation import read_simulation

    parsed = parse_spec(spec)
    _require_fit(parsed)
    options.check_file_options(source, coefficients, convention, eta_max)
    options.check_run_options(run, simulation)
    # With both kinds of file, the options for a table are about the simulations.
    series = options.own_series(d, coefficients, convention, {} if simulation else table, eta_max)
    d = series.d if series else d
    sets = [read_simulation(path, d, **table, **run) for path in simulation]
    d = sets[0].d if sets else d
    if d is None:
        raise InputError("give the dimension with -d, as in -d 3")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # each is printed as a note
        eos = fitted_as_asked(
            parsed, d, source, series, sets or None, _range(eta_range), fit_coefficients
        )
    if not (eos.fit or spec_of(eos).simulations):
        raise InputError(f"there are no simulations at d = {d} to fit {eos.spec} to")
    summarise(eos, form)
