"""`hscore simulate`."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import hscore
import hscore_simulate
from hscore import commands
from hscore_simulate import workers

_Row = dict[str, Any]
_FILE = click.Path(path_type=Path, readable=False)


def _with_error(row: _Row, name: str) -> str:
    if name not in row:
        return ""
    error = row[f"{name}_std"]
    return commands.bracketed(row[name], error) if error > 0 else "unknown"


def _print_table(rows: Sequence[_Row]) -> None:
    commands.print_table([
        {
            "eta": f"{row['eta']:g}",
            "N": row["N"],
            "Z_N": _with_error(row, "Z_N"),
            "ensemble": f"{row['ensemble_shift']:.5f}",
            "cell": f"{row['cell_shift']:.5f}",
            "Z": _with_error(row, "Z"),
            "excess free energy": _with_error(row, "excess_free_energy"),
            "collisions": f"{row['collisions']:.3g}",
            "per second": f"{row['collisions'] / row['seconds']:.2g}" if row["seconds"] else "",
            "flags": row["flags"],
        }
        for row in rows
    ])  # fmt: skip
    commands.say("Z_N is as measured. Z = Z_N + ensemble - cell is for an infinite system.")


@click.command("simulate")
@commands.dimension_option
@commands.list_option("--eta", required=True, help="Packing fractions: 0.3,0.4 or START:STOP:STEP.")
@commands.list_option("--particles", help="Numbers of spheres; 1024, or more if the cell needs it.")
@click.option("--collisions", type=float, help="How many to measure; 1e6 without --precision.")
@click.option(
    "--precision",
    type=float,
    help="Run until the relative error of Z_N is this. The stated error can be up to 18 % more.",
)
@click.option("--seed", default=0, help="The same seed gives the same numbers.")
@commands.list_option("--diameters", default=["1"], help="Diameters of a mixture's species.")
@commands.list_option("--fractions", help="Their number fractions.")
@click.option("--equilibration", default=400.0, help="Collisions of each sphere before measuring.")
@click.option(
    "--start",
    type=click.Choice(["fluid", "grow", "crystal"]),
    default="fluid",
    help="Random spheres pushed apart, spheres that grow slowly, or the densest lattice.",
)
@click.option("--free-energy", is_flag=True, help="Also measure a crystal's free energy.")
@click.option("--replicas", default=1, help="Independent runs of each state, pooled into one row.")
@click.option("--workers", "count", type=click.IntRange(1), help="Runs at once; one for each core.")
@click.option("--scheduler", help="The address of a Dask scheduler, to run on its cluster.")
@click.option(
    "-o",
    "--output",
    type=_FILE,
    help="A CSV file to add the runs to. An interrupted or a longer command goes on from it.",
)
@click.option("--pairs", type=_FILE, help="A file.nc for g(r) and the contact values.")
@click.option("--save", type=_FILE, help="A file.gsd (d ≤ 3) or file.nc for the last positions.")
@commands.format_option
def command(count: int | None, scheduler: str | None, form: str, **settings: Any) -> None:
    """Simulate a fluid or a crystal, and measure Z, g(r) or the free energy."""
    if settings["d"] is None:
        raise hscore.InputError("give the dimension with -d, as in -d 3")
    simulate = hscore_simulate.simulate
    runs = len(settings["eta"]) * len(settings["particles"] or [None]) * settings["replicas"]
    if not scheduler:
        count = workers.local_count(count, runs)
    rows: list[_Row] = []
    try:
        with contextlib.ExitStack() as stack:
            if scheduler:
                settings["executor"] = stack.enter_context(workers.cluster(scheduler))
            elif count and count > 1:
                settings["executor"] = stack.enter_context(workers.local_processes(count))
            report = stack.enter_context(commands.progress("simulated"))
            rows = simulate(**settings, workers=count, progress=report)
    except BaseException as error:
        rows = getattr(error, "rows", [])
        raise
    finally:
        if rows:
            commands.emit(rows, form, lambda: _print_table(rows))
