"""The commands that read archives: report and diff."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import hscore
from hscore._cli import options
from hscore._cli.output import emit, say
from hscore._errors import InputError
from hscore._writing import check_page, check_target, write_text

if TYPE_CHECKING:
    import xarray as xr

_FORMATS = {".tex": "latex", ".csv": "csv", ".bib": "bibtex"}


def _as_text(results: "xr.Dataset", form: str) -> str:
    from hscore._report.citations import bibtex
    from hscore._report.tables import ranking_csv, ranking_latex

    return {"latex": ranking_latex, "csv": ranking_csv, "bibtex": bibtex}[form](results)


@click.command()
@click.argument("archive", type=options.PATH)
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    help="The file to write. Without it, the page goes beside the archive and text is printed.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["html", *_FORMATS.values()]),
    help="The page, the ranking tables or the citations; by the suffix of -o if not given.",
)
@click.option("--force", is_flag=True, help="Replace a .tex, .csv or .bib file that exists.")
def report(archive: Path, output: Path | None, form: str | None, force: bool) -> None:
    """Write an archive's report, tables or citations.

    The plugins that made the archive need not be installed.
    """
    suffix = output.suffix.lower() if output else ""
    form = form or _FORMATS.get(suffix, "html")
    if output and (suffix == ".nc" or check_target(output) == archive.expanduser().resolve()):
        raise InputError(f"-o {output} would overwrite an archive; name another file")
    if form == "html":
        output = output or archive.parent / "report.html"
        check_page(output)
        hscore.report(hscore.load(archive), output)
    elif output is None:
        print(_as_text(hscore.load(archive), form), end="")
        return
    elif check_target(output).exists() and not force:  # it may be the user's data, or paper
        raise InputError(f"{output} exists; name another file, or replace it with --force")
    else:
        write_text(output, _as_text(hscore.load(archive), form))
    say(f"Wrote {output}")


@click.command()
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@click.option("--rtol", "--tolerance", "rtol", default=1e-9, help="Relative tolerance.")
@click.option("--atol", default=1e-14, help="Absolute tolerance.")
@options.format_option
def diff(old: Path, new: Path, rtol: float, atol: float, form: str) -> None:
    """What changed between two archives; exits 1 if anything did."""
    rows = hscore.diff(hscore.load(old), hscore.load(new), rtol=rtol, atol=atol)
    emit(rows, form, None if rows else lambda: print("No difference."))
    if rows:
        raise SystemExit(1)
