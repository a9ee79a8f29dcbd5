"""Whatever a user hands over, as lines of text: a file, a stream, a workbook or a DataFrame."""

import codecs
import csv
import io
import logging
import os
import re
import sys
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import attrs

from hscore._errors import FileError, HscoreWarning, InputError, describe, warn

MAX_BYTES = 10_000_000
MAX_LINES = 250_000
MAX_LINE_LENGTH = 20_000
UNSAVED = "formula_with_no_saved_value"
_MAX_UNZIPPED_BYTES = 10 * MAX_BYTES
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZIP = b"PK\3\4"
_BINARY = (b"\xd0\xcf\x11", b"%PDF", b"\x1f\x8b")
_CODE_PAGES = ("cp1252", "cp1253", "cp437", "mac_roman", "cp932", "gbk", "cp949", "big5", "euc_jp")
# The symbols of these tables, each where it would stand.
_SYMBOL = re.compile(
    r"±|(?<=±) ?[\d,;\t]|(?<=[\d)]) ?(?=±)|(?<=[\d) ])×|(?<=[\d,;\t])[–−－](?=\d)"
    r"|(?<![^\W\d_])[ηρφ](?![^\W\dσ_])"
)
log = logging.getLogger("hscore")


@attrs.frozen
class Text:
    """A file, or one sheet of a workbook. `is_cut` if no line break ends it."""

    name: str
    lines: tuple[str, ...]
    sheet: str = ""
    is_cut: bool = False


def listed(items: Iterable[object], most: int = 8, separator: str = ", ") -> str:
    """A few of them, and a count of the rest."""
    texts = list(map(str, items))
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return separator.join(texts[:most]) + rest


def _likeliest_code_page(raw: bytes) -> str:
    """A table is too short for statistics, so prefer the code page that yields its symbols."""
    from charset_normalizer import from_bytes

    sample = raw[:100_000]
    guess = from_bytes(sample).best()

    def merit(page: str) -> int:
        return len(_SYMBOL.findall(sample.decode(page, "replace")))

    return max([*_CODE_PAGES, *([guess.encoding] if guess else [])], key=merit)


def _decode(raw: bytes, name: str, encoding: str | None) -> str:
    if encoding:
        try:
            return raw.decode(encoding)
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
        except UnicodeError as error:
            raise InputError(f"{name} is not in {encoding}: {error}") from None
    encoding = next((page for mark, page in _MARKS.items() if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw.count(0) > len(raw) // 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        raw = raw.removeprefix(codecs.BOM_UTF8)
    encoding = _likeliest_code_page(raw)
    log.info("%s is not in UTF-8: read as %s; --encoding names another", name, encoding)
    return raw.decode(encoding, "replace")


def _not_text(name: str) -> InputError:
    return InputError(f"{name} is not a text file; save the table as CSV or .xlsx")


def _too_long(name: str) -> InputError:
    return InputError(
        f"{name} is past the limit of {MAX_LINES} lines of {MAX_LINE_LENGTH} characters"
    )


def _text(content: str, name: str, sheet: str = "") -> Text:
    is_cut = not content.endswith(("\n", "\r"))
    content = content.replace("\ufeff", "").rstrip("\x1a\0\r\n")
    if "\0" in content:
        raise _not_text(name)
    lines = re.split(r"\r*\n|\r", content) if "\r" in content else content.split("\n")
    if len(lines) > MAX_LINES or max(map(len, lines)) > MAX_LINE_LENGTH:
        raise _too_long(name)
    return Text(name, tuple(lines), sheet, is_cut)


def _tabulated(rows: Iterable[Iterable[Any]], name: str, sheet: str = "") -> Text:
    """Cells as lines with tabs, so that one reader serves all and a row keeps its number."""
    cells = []
    for row in rows:
        cells.append(["" if cell is None else " ".join(str(cell).split()) for cell in row])
        if len(cells) > MAX_LINES:
            raise _too_long(name)
    width = max(map(len, cells), default=0)
    content = io.StringIO()
    writer = csv.writer(content, delimiter="\t", lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) for row in cells)
    return _text(content.getvalue(), name, sheet)


def _as_shown(formulas: Any, sheet: Any, place: str) -> Iterator[list[Any]]:
    """A sheet's rows, down to the last that holds anything. 0.001 shown as 0.1 % stays that."""
    formulas.reset_dimensions()  # some programs state them wrongly
    rows, unsaved = dict[int, dict[int, Any]](), []
    for written in (cell for row in formulas.iter_rows() for cell in row if cell.value is not None):
        cell = sheet.cell(written.row, written.column)
        value = cell.value
        if isinstance(value, int | float) and cell.number_format.endswith("%"):
            value = f"{100 * value:.15g}%"
        elif value is None and written.data_type == "f" and cell.data_type == "n":
            value = UNSAVED
            unsaved.append(cell.coordinate)
        rows.setdefault(cell.row, {})[cell.column] = value
    for span in sheet.merged_cells.ranges:  # one that spans rows of numbers holds for each
        for own in (rows.get(number, {}) for number in range(span.min_row, span.max_row + 1)):
            if any(isinstance(value, int | float) for value in own.values()):
                own[span.min_col] = rows.get(span.min_row, {}).get(span.min_col)
    if hidden := [number for number in rows if sheet.row_dimensions[number].hidden]:
        warn(f"{place}, row {listed(hidden)}: left out, as hidden")
        rows |= {number: {1: "# hidden"} for number in hidden}
    if unsaved:
        warn(f"{place}: the formula in {listed(unsaved)} has no value until a spreadsheet saves it")
    for own in (rows.get(number, {}) for number in range(1, max(rows, default=0) + 1)):
        yield [own.get(column) for column in range(1, max(own, default=0) + 1)]


def _sheets(raw: bytes, name: str) -> list[Text]:
    import openpyxl

    try:
        parts = zipfile.ZipFile(io.BytesIO(raw)).infolist()
        if sum(part.file_size for part in parts) > _MAX_UNZIPPED_BYTES:
            raise InputError(f"{name} unpacks past the limit of {_MAX_UNZIPPED_BYTES // 10**6} MB")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles, which hold no data
            formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True).worksheets
            values = openpyxl.load_workbook(io.BytesIO(raw), data_only=True).worksheets
            texts = [
                _tabulated(_as_shown(own, one, f"{name}, sheet {one.title}"), name, one.title)
                for own, one in zip(formulas, values, strict=True)
            ]
        return texts or [_text("", name)]
    except (InputError, HscoreWarning):
        raise
    except Exception as error:  # a damaged workbook raises errors of many kinds
        raise InputError(
            f"{name} is not a text file, nor a readable .xlsx workbook ({describe(error)}); "
            "save the table as CSV"
        ) from error


def _frame(frame: Any) -> Text:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    # Columns that pandas numbered have no header.
    header = [] if list(frame.columns) == list(range(frame.shape[1])) else [frame.columns]
    return _tabulated([*header, *rows], "the DataFrame")


def _content(source: Any) -> tuple[str, bytes | str]:
    """The name of a path or an open file, and up to a byte more than the limit."""
    if isinstance(source, str | os.PathLike) and os.fspath(source) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("- reads a table from standard input, but nothing is piped in")
        return "standard input", getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1)
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                return Path(source).name, file.read(MAX_BYTES + 1)
        except OSError as error:
            raise FileError(f"cannot read {source}: {error.strerror}") from error
    if not hasattr(source, "read"):
        raise InputError(f"expected a path, an open file or a DataFrame, not {source!r:.60}")
    path = getattr(source, "name", None)
    name = Path(path).name if path and isinstance(path, str) else "the open file"
    try:
        return name, source.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:  # closed, or opened in the wrong mode or encoding
        raise FileError(f"cannot read {name}: {describe(error)}") from error


def read_texts(source: Any, encoding: str | None = None) -> list[Text]:
    """One text, or one for each sheet of a workbook. The path "-" is standard input."""
    if hasattr(source, "itertuples"):
        return [_frame(source)]
    name, content = _content(source)
    if len(content) > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB")
    if isinstance(content, str):
        return [_text(content, name)]
    if content.startswith(_ZIP):
        return _sheets(content, name)
    if content.startswith(_BINARY):
        raise _not_text(name)
    return [_text(_decode(content, name, encoding), name)]
