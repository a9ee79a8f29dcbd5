"""The CSV text of finished runs, as written here or as a spreadsheet saves it again."""

import codecs
import csv
import io
import math

import attrs

from hscore_simulate.engine import Row

_FLOATS = ("Z", "Z_N", "ensemble_shift", "cell_shift")
_FREE_ENERGIES = ("excess_free_energy",)


def _with_errors(names: tuple[str, ...]) -> dict[str, type]:
    return {f"{name}{suffix}": float for name in names for suffix in ("", "_std")}


COLUMNS: dict[str, type] = {
    "d": int,
    "eta": float,
    "N": int,
    **_with_errors(_FLOATS),
    **dict.fromkeys(("cell", "diameters", "fractions"), str),
    "collisions": int,
    "seconds": float,
    "seed": int,
    **dict.fromkeys(("target", "flags", "start", "phase"), str),
    "replicas": int,
    "extends": str,
    **_with_errors(_FREE_ENERGIES),
}
# A row has these only if its run measured them.
_OPTIONAL = _with_errors(_FREE_ENERGIES).keys()
# What the runs were in a file that lacks these columns.
_IMPLIED: Row = {"start": "fluid", "phase": "fluid", "replicas": 1, "extends": ""}
_USUAL = [name for name in COLUMNS if name not in _OPTIONAL]
_PREAMBLE = (
    "# Molecular dynamics by hscore simulate. Z_N is as measured, and Z is for an infinite system.",
    "# finite size: corrected",
)
_DELIMITERS = ",;\t"


@attrs.frozen
class Table:
    """Columns that the user has added are kept as text."""

    rows: list[Row] = attrs.Factory(list)
    comments: tuple[str, ...] = _PREAMBLE

    def encoded(self) -> bytes:
        names = dict.fromkeys([*_USUAL, *(name for row in self.rows for name in row)])
        text = io.StringIO()
        text.writelines(f"{line}\n" for line in self.comments)
        writer = csv.DictWriter(text, names, lineterminator="\n")
        writer.writeheader()
        writer.writerows(self.rows)
        return text.getvalue().encode()


def _text(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def _is_comment(line: str) -> bool:
    return line.startswith(("#", '"#'))


def _comment(line: str, delimiter: str) -> str:
    """A spreadsheet pads a comment with empty cells, and may quote it."""
    if line.startswith('"'):
        line = delimiter.join(next(csv.reader([line], delimiter=delimiter)))
    return line.rstrip(delimiter + "\r\n")


def _value(name: str, text: str) -> object:
    kind = COLUMNS.get(name, str)
    if kind is str:
        return text
    try:
        number = float(text.replace(",", ".") or math.nan)
        return int(number) if kind is int else number
    except (ValueError, OverflowError):
        raise ValueError(f"its column {name} holds {text!r:.40}") from None


def _row(names: list[str], cells: list[str]) -> Row:
    if any(cells[len(names) :]):
        raise ValueError("a row is longer than the heading")
    padded = zip(names, cells + [""] * len(names), strict=False)
    row = {
        name: _value(name, text)
        for name, text in padded
        if text or (name and name not in _OPTIONAL)
    }
    return row | {name: value for name, value in _IMPLIED.items() if name not in row}


def decoded(content: bytes) -> Table:
    """Raises ValueError, with the reason, if this is some other file."""
    lines = _text(content).splitlines(keepends=True)
    if not any(map(str.strip, lines)):
        return Table()
    body = [line for line in lines if not _is_comment(line)]
    heading = next(filter(str.strip, body), "")
    delimiter = max(_DELIMITERS, key=heading.count)
    try:
        filled = [cells for cells in csv.reader(body, delimiter=delimiter) if any(cells)]
    except csv.Error as error:
        raise ValueError(str(error)) from error
    names, *rows = filled or [[]]
    if missing := [name for name in _USUAL if name not in (*names, *_IMPLIED)]:
        raise ValueError(f"it has no column {missing[0]}")
    comments = tuple(_comment(line, delimiter) for line in lines if _is_comment(line))
    return Table([_row(names, cells) for cells in rows], comments or _PREAMBLE)
