"""`hscore fit`."""

import math
import warnings
from pathlib import Path
from typing import Any

import click

from hscore._build import fitted_as_asked
from hscore._cli import file_options, options
from hscore._errors import InputError
from hscore._fitting.fit import FitWarning
from hscore._plugins.building import parse_spec
from hscore._virial.series import MAX_TERMS


def _range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = text.split(":")
        return float(low or 0), float(high or math.inf)
    except ValueError:
        raise InputError(f"--range takes LOWEST:HIGHEST η, as in 0:0.45, not {text!r}") from None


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
    if not (parsed.constants or parsed.takes_simulations):
        raise InputError(
            f"{parsed.text()} has no constants left to fit; hscore list shows each method's "
            "constants, and its parameter fit if it has one"
        )
    options.check_file_options(source, coefficients, convention, eta_max)
    if run and not simulation:
        raise InputError(f"--{next(iter(run))} describes a file, so it needs --simulation")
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
    summarise(eos, form)
