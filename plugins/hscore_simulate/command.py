"""`hscore simulate`."""

import contextlib
import json
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

import hscore_simulate
from hscore_simulate import records, workers

_MOST_IN_RANGE = 1000


def _numbers(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> list[float] | None:
    """From lists such as 0.3,0.4, whose entries may be ranges START:STOP:STEP."""
    found: list[float] = []
    for part in (part for text in texts for part in text.split(",")):
        try:
            if ":" not in part:
                found.append(float(part))
                continue
            start, stop, step = map(float, part.split(":"))
            steps = math.floor((stop - start) / step + 1e-9)
        except (ValueError, ArithmeticError):
            raise click.BadParameter(f"{part!r} is neither a number nor START:STOP:STEP") from None
        if not 0 < steps <= _MOST_IN_RANGE:
            raise click.BadParameter(
                f"in {part} the third number is a step, and must fit 1 to {_MOST_IN_RANGE} times"
            )
        found += [float(f"{start + n * step:.14g}") for n in range(steps + 1)]
    return found or None


def _list_option(*names: str, **settings: Any) -> Callable[[Any], Any]:
    return click.option(*names, multiple=True, callback=_numbers, metavar="LIST", **settings)


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and a line for each tenth in a log."""
    from rich.console import Console
    from rich.progress import Progress

    tenths = 0

    def log(done: int, total: int) -> None:
        nonlocal tenths
        if 10 * done // total > tenths:
            tenths = 10 * done // total
            print(f"simulated {10 * tenths} %", file=sys.stderr)

    if not sys.stderr.isatty():
        yield log
        return
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Simulating", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _with_error(value: float, error: float) -> str:
    if not error > 0:
        return "unknown"
    decimals = max(1 - math.floor(math.log10(error)), 0)
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"


def _print_table(rows: Sequence[records.Row]) -> None:
    lines = [["eta", "N", "Z_N", "ensemble", "cell", "Z", "collisions", "per second", "flags"]]
    lines += [
        [
            f"{row['eta']:g}",
            str(row["N"]),
            _with_error(row["Z_N"], row["Z_N_std"]),
            f"{row['ensemble_shift']:.5f}",
            f"{row['cell_shift']:.5f}",
            _with_error(row["Z"], row["Z_std"]),
            f"{row['collisions']:.3g}",
            f"{row['collisions'] / row['seconds']:.2g}" if row["seconds"] else "",
            row["flags"],
        ]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
    print(
        "Z_N is as measured. Z = Z_N + ensemble - cell is for an infinite system.", file=sys.stderr
    )


def _one_dimension(_: click.Context, __: click.Parameter, given: Sequence[int]) -> int:
    if len(set(given)) > 1:
        raise click.BadParameter("simulate takes one dimension at a time")
    return given[0]


@click.command("simulate")
@click.option(
    "-d",
    "--dimension",
    "d",
    type=int,
    required=True,
    multiple=True,
    callback=_one_dimension,
    help="Dimension of space, from 2.",
)
@_list_option("--eta", required=True, help="Packing fractions: 0.3,0.4 or START:STOP:STEP.")
@_list_option("--particles", help="Numbers of spheres; 1024, or more if the cell needs it.")
@click.option("--collisions", type=float, help="How many to measure; 1e6 without --precision.")
@click.option("--precision", type=float, help="Run until the relative error of Z_N is this.")
@click.option("--seed", default=0, help="The same seed gives the same numbers.")
@_list_option("--diameters", default=["1"], help="Diameters of a mixture's species.")
@_list_option("--fractions", help="Their number fractions.")
@click.option("--equilibration", default=400.0, help="Collisions of each sphere before measuring.")
@click.option("--workers", "count", type=click.IntRange(1), help="Runs at once; one for each core.")
@click.option("--scheduler", help="The address of a Dask scheduler, to run on its cluster.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False),
    help="A CSV file to add the runs to. If interrupted, the same command goes on from it.",
)
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table")
def command(count: int | None, scheduler: str | None, form: str, **settings: Any) -> None:
    """Measure Z by event-driven molecular dynamics."""
    simulate = hscore_simulate.simulate
    runs = len(settings["eta"]) * len(settings["particles"] or [None])
    if not scheduler:
        count = min(count or workers.cores(), runs)
    with contextlib.ExitStack() as stack:
        if scheduler:
            settings["executor"] = stack.enter_context(workers.cluster(scheduler))
        elif count and count > 1:
            settings["executor"] = stack.enter_context(workers.local_processes(count))
        rows = simulate(**settings, workers=count, progress=stack.enter_context(_progress()))
    if form == "json":  # which has no NaN
        print(
            json.dumps([{k: v if v == v else None for k, v in r.items()} for r in rows], indent=1)
        )
    elif form == "csv":
        print(records.as_csv(rows, comments=()), end="")
    else:
        _print_table(rows)
