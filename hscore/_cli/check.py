"""The command that passes a verdict on a user's simulation."""

import math
import textwrap
from pathlib import Path
from typing import Any

import click

import hscore
from hscore._cli import file_options, options
from hscore._cli.output import Row, emit, print_table, say
from hscore._notation import bracketed
from hscore._text import printable
from hscore._writing import check_page


def _point(row: Row) -> Row:
    is_finite = math.isfinite(row["particles"])
    is_shifted = is_finite and (row["shift"] or row["shift_std"] > 0)
    return {
        "system": row.get("system", ""),
        "eta": f"{row['eta']:.6g}",
        "N": f"{row['particles']:.0f}" if is_finite else "",
        "Z": bracketed(row["Z"], row["Z_std"]),
        "shift": f"{row['shift']:+.3g} ± {row['shift_std']:.1g}" if is_shifted else "",
        "reference": bracketed(row["reference"], row["reference_std"]),
        "deviation": f"{row['deviation']:+.3g}".replace("+nan", ""),
        "in %": f"{100 * row['relative_deviation']:+.2g}".replace("+nan", ""),
        "standard errors": f"{row['sigmas']:+.1f}".replace("+nan", ""),
        "note": row["note"],
    }


@click.command()
@click.argument("file", type=options.PATH)
@options.dimension_option
@click.option("-m", "--reference", help="A method spec; the best-ranked if not given.")
@click.option("--rule", help="The mixing rule for mixtures; the default one if not given.")
@click.option("--plot", type=options.PATH, help="Draw the deviations in this HTML file.")
@file_options.table_options
@file_options.run_options
@file_options.state_options
@options.format_option
def check(
    file: Path,
    d: int | None,
    reference: str | None,
    rule: str | None,
    plot: Path | None,
    table: dict[str, Any],
    run: dict[str, Any],
    state: dict[str, Any],
    form: str,
) -> None:
    """Is my simulation code right?

    FILE is a table of η or density, Z or pressure, and errors; a time series of pressures; or a log
    of LAMMPS or HOOMD-blue. It may hold fluids, crystals and mixtures, and - reads standard input.
    Exits 1 if the results are inconsistent with the reference.
    """
    from hscore._readers.simulation import read_runs

    if plot:
        check_page(plot)
    runs = read_runs(file, d, **table, **run, **state)
    result = hscore.check(runs, reference, rule=rule)
    rows = [{str(k): v for k, v in row.items()} for row in result.to_dataframe().to_dict("records")]
    verdict = f"Verdict: {result.attrs['verdict']}. {result.attrs['explanation']}"
    emit(rows, form, lambda: print_table([_point(row) for row in rows]))
    if form == "table":
        print("\n" + textwrap.fill(printable(verdict), 100, break_on_hyphens=False))
    else:
        say(verdict)
    if plot:
        from hscore._check.points import transition
        from hscore._report.check_page import deviations_page

        deviations_page(result, runs[0].name, transition(runs[0].d), plot)
        say(f"Wrote {plot}")
    if result.attrs["verdict"] == "inconsistent":
        raise SystemExit(1)
