"""The commands that pass a verdict: check and reproduce."""

import collections
import textwrap
from pathlib import Path

import click

import hscore
from hscore._cli import options
from hscore._cli.output import Row, emit, say, table
from hscore._numerics.notation import bracketed
from hscore._text import printable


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


@click.command()
@click.argument("file", type=options.PATH)
@options.one_dimension
@click.option("-m", "--reference", help="A method spec; the most accurate if not given.")
@options.columns
@options.form
def check(file: Path, d: int | None, reference: str | None, columns: str | None, form: str) -> None:
    """Is my simulation code right?

    FILE is a table of η or density, Z or pressure, and errors. Exits 1 if they are inconsistent
    with the reference.
    """
    result = hscore.check(hscore.read_simulation(file, d, columns=columns), reference)
    rows = [{str(k): v for k, v in row.items()} for row in result.to_dataframe().to_dict("records")]
    verdict = f"Verdict: {result.attrs['verdict']}. {result.attrs['explanation']}"
    emit(rows, form, lambda: table([_point(row) for row in rows]))
    if form == "table":
        print("\n" + textwrap.fill(printable(verdict), 100, break_on_hyphens=False))
    else:
        say(verdict)
    if result.attrs["verdict"] == "inconsistent":
        raise SystemExit(1)


@click.command()
@click.argument("paper", required=False)
@options.folder
@options.form
def reproduce(paper: str | None, output: Path, form: str) -> None:
    """Recompute the papers' numbers. Exits 1 on any failure."""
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
        raise SystemExit(1)
