"""The commands that make and read archives: compare, report and diff."""

import contextlib
import math
import shlex
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

import hscore
from hscore._cli import options
from hscore._cli.output import emit, say, table
from hscore._errors import InputError
from hscore._text import printable

if TYPE_CHECKING:
    import xarray as xr

_LEADERS = 5


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    def plainly(done: int, total: int) -> None:
        if 4 * done // total > 4 * (done - 1) // total:
            say(f"compared {done} of {total}")

    if not sys.stderr.isatty():
        yield plainly
        return
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Comparing")
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _summarise(results: "xr.Dataset", form: str) -> None:
    from hscore._study.ranking import percent, rankings

    ranked = rankings(results)

    def as_table() -> None:
        for ranking in ranked:
            choice = f"use {ranking.choice.method}. " if ranking.choice else ""
            print(printable(f"d = {ranking.d}: {choice}{ranking.reason}"))
            # A short list is shown whole, so that a new method is always seen.
            whole = len(ranked) == 1 or len(ranking.standings) <= 2 * _LEADERS
            score = "deviation from simulation" if ranking.by_simulation else "error on hidden b_n"
            table([
                {
                    "  method": f"  {one.method}",
                    "coefficients": one.uses,
                    score: percent(one.score),
                    "note": "; ".join(["fitted"] * one.fitted + one.warnings * (not one.sound)),
                }
                for one in ranking.standings[: None if whole else _LEADERS]
            ])  # fmt: skip
            print()

    rows = []
    for ranking in ranked:
        standings, here = {one.method: one for one in ranking.standings}, results.sel(d=ranking.d)
        for method, status, message in zip(
            *(here[k].values for k in ("method", "status", "message")), strict=True
        ):
            one = standings.get(method)
            rows.append({
                "d": ranking.d,
                "method": method,
                "status": status,
                "chosen": one is not None and one is ranking.choice,
                "rank": one and one.rank,
                "score": float(one.score) if one else math.nan,
                "scored_on": "simulation" if ranking.by_simulation else "coefficients",
                "uses": one and one.uses,
                "fitted": one and one.fitted,
                "message": "; ".join(one.warnings) if one else message,
            })  # fmt: skip
    emit(rows, form, as_table)
    problems = [row["message"] for row in rows if row["status"] == "failed"]
    problems += (
        list(results["diagnostic_errors"].values.flat) if "diagnostic_errors" in results else []
    )
    for problem in filter(None, dict.fromkeys(problems)):
        say(f"warning: {problem}")


@click.command()
@click.option("-d", "--dimension", "d", help="3, 1-9 or 2,3; all nine if not given.")
@click.option("-m", "--method", multiple=True, help="A method spec; repeat it for more.")
@click.option("--simulation", type=options.PATH, multiple=True, help="A file of your simulations.")
@options.coefficients
@options.sampling
@options.folder
@options.form
def compare(
    d: str | None,
    method: tuple[str, ...],
    simulation: tuple[Path, ...],
    source: str | None,
    coefficients: Path | None,
    convention: str | None,
    columns: str | None,
    samples: int,
    seed: int,
    output: Path,
    form: str,
) -> None:
    """Run methods side by side; write results.nc and report.html."""
    from hscore._files.coefficients import read_all_coefficients
    from hscore._files.simulation import read_simulations
    from hscore._files.writing import check_folder

    options.check_file_options(source, coefficients, convention)
    check_folder(output)
    ds = None if d is None else options.dimensions(d)
    series = {}
    if coefficients:
        series = read_all_coefficients(
            coefficients, ds, convention, None if simulation else columns
        )
        if others := sorted({*(ds or ())} - {*series}):
            say(f"{coefficients.name} lacks d = {', '.join(map(str, others))}, which use best")
    ds = ds or list(series) or None
    sets = [one for path in simulation for one in read_simulations(path, ds, columns).values()]
    with _progress() as progress:
        results = hscore.compare(
            method or None,
            ds,
            source=source or "best",
            series=list(series.values()),
            simulations=sets,
            samples=samples,
            seed=seed,
            progress=progress,
        )
    results.attrs["command"] = printable(shlex.join(["hscore", *sys.argv[1:]]))
    hscore.save(results, output / "results.nc")
    hscore.report(results, output / "report.html")
    _summarise(results, form)
    say(f"Wrote {output / 'results.nc'} and {output / 'report.html'}")
    if not (results["status"] == "ok").any():
        say(f"error: nothing could be built: {results['message'].values.flat[0]}")
        raise SystemExit(1)


@click.command()
@click.argument("archive", type=options.PATH)
@click.option("-o", "--output", type=options.PATH, help="The page; by default beside the archive.")
def report(archive: Path, output: Path | None) -> None:
    """Render the report of an archive. Its plugins need not be installed."""
    page = output or archive.parent / "report.html"
    if page.resolve() == archive.resolve() or page.suffix == ".nc":
        raise InputError(f"-o {page} would overwrite an archive; name an .html file")
    hscore.report(hscore.load(archive), page)
    say(f"Wrote {page}")


@click.command()
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@click.option("--rtol", "--tolerance", "rtol", default=1e-9, help="Relative tolerance.")
@click.option("--atol", default=1e-14, help="Absolute tolerance.")
@options.form
def diff(old: Path, new: Path, rtol: float, atol: float, form: str) -> None:
    """What changed between two archives; exits 1 if anything did."""
    rows = hscore.diff(hscore.load(old), hscore.load(new), rtol=rtol, atol=atol)
    emit(rows, form, None if rows else lambda: print("No difference."))
    if rows:
        raise SystemExit(1)
