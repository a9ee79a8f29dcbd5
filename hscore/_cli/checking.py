"""The commands that pass a verdict: check and reproduce."""

import collections
import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import hscore
from hscore._cli import options
from hscore._cli.options import Format
from hscore._cli.output import Row, emit, printable, say, table
from hscore._numerics.notation import bracketed


def _point(row: Row) -> Row:
    return {
        "eta": f"{row['eta']:.6g}",
        "Z": bracketed(row["Z"], row["Z_std"]),
        "reference": bracketed(row["reference"], row["reference_std"]),
        "deviation": f"{row['deviation']:+.3g}",
        "in %": f"{100 * row['relative_deviation']:+.2g}",
        "standard errors": f"{row['sigmas']:+.1f}".replace("+nan", ""),
        "note": row["note"],
    }


def check(
    file: Annotated[Path, Argument(help="A table of η or density, Z or pressure, and errors.")],
    d: options.Dimension = None,
    reference: Annotated[
        str | None,
        Option("-m", "--reference", help="A method spec; the most accurate if not given."),
    ] = None,
    columns: options.Columns = None,
    form: options.FormatOption = Format.TABLE,
) -> None:
    """Is my simulation code right? Exits 1 if the results are inconsistent."""
    result = hscore.check(hscore.read_simulation(file, d, columns=columns), reference)
    rows = [{str(k): v for k, v in row.items()} for row in result.to_dataframe().to_dict("records")]
    verdict = f"Verdict: {result.attrs['verdict']}. {result.attrs['explanation']}"
    emit(rows, form, lambda: table([_point(row) for row in rows]))
    if form == Format.TABLE:
        print("\n" + textwrap.fill(printable(verdict), 100, break_on_hyphens=False))
    else:
        say(verdict)
    if result.attrs["verdict"] == "inconsistent":
        raise Exit(1)


def reproduce(
    paper: Annotated[str | None, Argument(help="One paper; all if not given.")] = None,
    output: options.Folder = Path("results"),
    form: options.FormatOption = Format.TABLE,
) -> None:
    """Recompute the papers' tables, figures and claims; exits 1 on any failure."""
    from hscore._files.writing import check_folder
    from hscore._report.page import reproduction_page
    from hscore._study.reproduce import figures_of, papers, rows_of

    check_folder(output)
    done = []
    for one in papers(paper):
        figures, problems = figures_of(one)
        done.append((one.name, one.citation, rows_of(one) + problems, figures))
    rows = [row for _, _, judged, _ in done for row in judged]
    failures = [row for row in rows if row["verdict"] == "fails"]

    def as_table() -> None:
        counts = collections.Counter((row["paper"], row["verdict"]) for row in rows)
        verdicts = ("agrees", "discrepancy", "fails")
        table([{"paper": name} | {v: counts[name, v] for v in verdicts} for name, *_ in done])
        table(
            [
                {k: row[k] for k in ("paper", "item", "printed", "computed", "reason")}
                for row in failures
            ]
        )

    emit(rows, form, as_table)
    reproduction_page(done, output / "reproduction.html")
    say(f"Wrote {output / 'reproduction.html'}")
    if failures:
        raise Exit(1)
