"""`hscore reproduce`."""

import collections
from pathlib import Path

import click

from hscore._cli import options
from hscore._cli.output import Row, emit, print_table, say


def _summary(rows: list[Row]) -> None:
    from hscore._reproduce import CATEGORIES

    counts = collections.Counter((row["paper"], row["category"]) for row in rows)
    papers = dict.fromkeys(row["paper"] for row in rows)
    print_table(
        [{"paper": name} | {key: counts[name, key] for key in CATEGORIES} for name in papers]
    )
    print()
    for category, meaning in CATEGORIES.items():
        print(f"{category}: {meaning}")
    if failures := [row for row in rows if row["verdict"] == "fails"]:
        print()
        columns = ("paper", "item", "printed", "computed", "reason")
        print_table([{column: row[column] for column in columns} for row in failures])


@click.command()
@click.argument("paper", required=False)
@options.folder
@options.format_option
def reproduce(paper: str | None, output: Path, form: str) -> None:
    """Recompute the papers' numbers. Exits 1 on any failure."""
    from hscore._report.page import reproduction_page
    from hscore._reproduce import figures_of, papers, rows_of
    from hscore._writing import check_page

    page = output / "reproduction.html"
    check_page(page)
    done = []
    for one in papers(paper):
        figures, problems = figures_of(one)
        done.append((one.name, one.citation, rows_of(one) + problems, figures))
    rows = [row for _, _, judged, _ in done for row in judged]
    reproduction_page(done, page)
    emit(rows, form, lambda: _summary(rows))
    say(f"Wrote {page}")
    if any(row["verdict"] == "fails" for row in rows):
        raise SystemExit(1)
