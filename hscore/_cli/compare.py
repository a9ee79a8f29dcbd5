"""`hscore compare`."""

import shlex
import sys
from pathlib import Path
from typing import Any

import click

import hscore
from hscore._cli import file_options, options
from hscore._cli.output import progress, say
from hscore._errors import InputError
from hscore._text import printable
from hscore._writing import check_page


@click.command()
@click.option("-d", "--dimension", "d", multiple=True, help="3, 1-9 or 2,3; all nine if not given.")
@click.option(
    "-m",
    "--method",
    multiple=True,
    help="A method, as NAME, NAME:key=value or NAME:key=0..3; repeat it for more.",
)
@click.option(
    "--eta",
    multiple=True,
    help="Where to tabulate: 0.3,0.4 or START:STOP:STEP; over the fluid range if not given.",
)
@click.option("--simulation", type=options.PATH, multiple=True, help="A file of your simulations.")
@file_options.run_options
@options.coefficients
@options.eta_max
@options.sampling
@options.folder
@click.option("--full", is_flag=True, help="Print every ranking whole, as a single -d does.")
@options.format_option
def compare(
    d: tuple[str, ...],
    method: tuple[str, ...],
    eta: tuple[str, ...],
    simulation: tuple[Path, ...],
    run: dict[str, Any],
    source: str | None,
    coefficients: Path | None,
    convention: str | None,
    table: dict[str, Any],
    eta_max: float | None,
    samples: int,
    seed: int,
    output: Path,
    full: bool,
    form: str,
) -> None:
    """Run methods side by side; write results.nc and report.html."""
    from hscore._archive.netcdf import check_replaceable
    from hscore._cli.compare_summary import summarise
    from hscore._compare.workers import on_every_core
    from hscore._readers.coefficients import read_all_coefficients
    from hscore._readers.simulation import read_all_runs

    options.check_file_options(source, coefficients, convention, eta_max)
    options.check_run_options(run, simulation)
    archive, page = output / "results.nc", output / "report.html"
    check_replaceable(archive)
    check_page(page)
    ds = options.dimensions(d) if d else None
    grid = options.values(eta, "--eta") if eta else None
    series = {}
    if coefficients:
        # With both kinds of file, the options for a table are about the simulations.
        series = read_all_coefficients(coefficients, ds, convention, **{} if simulation else table)
        if others := sorted({*(ds or ())} - {*series}):
            lacking = ", ".join(map(str, others))
            say(f"{coefficients.name} lacks d = {lacking}, so the best known are used there")
    ds = ds or list(series) or None
    sets = [one for path in simulation for one in read_all_runs(path, ds, **table, **run)]
    with progress("compared", lines=4) as report, on_every_core():
        results = hscore.compare(
            method or None,
            ds,
            source=source or "best",
            series=[options.in_own_range(one, eta_max) for one in series.values()],
            simulations=sets,
            eta=grid,
            samples=samples,
            seed=seed,
            progress=report,
        )
    if not (results["status"] == "ok").any():
        failed = results["message"].values[results["status"].values == "failed"]
        cause = [*failed, *results["message"].values.flat][0]
        raise InputError(f"nothing could be built, so nothing was written: {cause}")
    results.attrs["command"] = printable(shlex.join(["hscore", *sys.argv[1:]]))
    hscore.save(results, archive)
    hscore.report(results, page)
    summarise(results, form, full=full)
    say(f"Wrote {archive} and {page}")
