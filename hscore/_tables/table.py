"""A file's blocks as frozen tables of cells, and the numbers in those cells."""

import functools
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from hscore._errors import InputError
from hscore._tables import lines as one_line
from hscore._tables.headings import error_in, index_in, is_known, looks_like_error, role_of
from hscore._tables.layout import Layout, find_layouts
from hscore._tables.lines import Line, Setting
from hscore._tables.numbers import parse
from hscore._tables.text import Text, listed


class Row(NamedTuple):
    """One line of data, with the settings stated above it by role.

    `misfit` says why its cells do not line up with the columns. That is an error only if the
    row is used.
    """

    line: int
    cells: Sequence[str]
    settings: Mapping[str, Setting]
    block: int
    misfit: str = ""


@attrs.frozen(slots=False)
class Table:
    """Rows of cells under a header, which may be empty.

    `skipped` holds the lines of text among the rows, and `commented` the rows behind a comment
    mark. `title` is the text above. `mentions` are all the file's settings, in force or not.
    """

    name: str
    sheet: str
    delimiter: str
    header: tuple[str, ...]
    width: int
    rows: tuple[Row, ...]
    title: str
    skipped: tuple[Line, ...]
    commented: tuple[Line, ...]
    mentions: tuple[tuple[str, Setting], ...]

    @property
    def place(self) -> str:
        return f"{self.name}, sheet {self.sheet}" if self.sheet else self.name

    @property
    def headings(self) -> str:
        names = listed(f"{name!r:.30}" for name in self.header)
        return f"the headings {names}" if names else "no header"

    def heading(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def label(self, column: int) -> str:
        heading = self.heading(column)
        return f"column {column + 1}" + (f" ({heading})" if heading else "")

    def bad(self, row: Row, column: int, expected: str) -> InputError:
        return InputError(
            f"{self.place}, line {row.line}, {self.label(column)}: expected {expected}, "
            f"found {row.cells[column]!r:.40}"
        )

    def require_fit(self, row: Row) -> None:
        if row.misfit:
            raise InputError(f"{self.place}, line {row.line}: {row.misfit}")

    def number(self, row: Row, column: int) -> tuple[float, float]:
        """The cell's value and its own error, NaN if it has none."""
        found = parse(row.cells[column])
        if found is None:
            raise self.bad(row, column, "a number")
        return found

    def values(self, column: int) -> list[float]:
        """A column's values, with NaN for what is no number: enough to judge what it holds."""
        return [(parse(row.cells[column]) or (math.nan,))[0] for row in self.rows]

    def whole(self, row: Row, column: int, letter: str, highest: int) -> int:
        """An order (3, n=3, B_3) if `letter` is n, or a dimension (3, d=3, 3D) if it is d."""
        found = index_in(row.cells[column], letter)
        if not (found and found <= highest):
            raise self.bad(row, column, f"a whole number from 1 to the limit of {highest}")
        return found

    @functools.cached_property
    def has_decimal_commas(self) -> bool:
        """Whether semicolons or some cell show that a comma is no thousands separator."""
        cells = (cell for row in self.rows for cell in row.cells if "," in cell and parse(cell))
        grouped = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
        return any(self.delimiter == ";" or not grouped.fullmatch(cell) for cell in cells)

    def require_one_decimal_mark(self, rows: Sequence[Row], columns: Collection[int]) -> None:
        """Refuse 1,553 among numbers with points, or with nothing to show what its comma is."""

        def first_with(mark: str) -> tuple[Row, int] | None:
            cells = ((row, column) for row in rows for column in columns)
            return next((at for at in cells if mark in at[0].cells[at[1]].rstrip(".")), None)

        comma = first_with(",")
        if comma and (point := first_with(".")):
            line = point[0].line
            raise self.bad(*comma, f"a decimal point as on line {line}, and no thousands separator")
        if comma and not self.has_decimal_commas:
            raise self.bad(*comma, "no comma that could as well be a thousands separator")


def _cells(line: Line, layout: Layout, fewest: int) -> tuple[list[str], str]:
    """A row's cells, padded to the table's width, and why they do not fit it, if so."""
    cells, width = one_line.split(line.text, layout.delimiter), layout.width
    if layout.delimiter == " " and fewest and "±" in line.text:
        cells = _errors_apart(cells, layout)
    if fewest <= len(cells) <= width and not _is_cut_at_decimal_comma(cells, layout):
        return cells + [""] * (width - len(cells)), ""
    misfit = f"{len(cells)} cells under {sum(map(bool, layout.header)) or width} columns"
    if layout.delimiter == ",":
        misfit += " (decimal commas need semicolons or tabs between cells)"
    return cells + [""] * (width - len(cells)), misfit


def _errors_apart(cells: list[str], layout: Layout) -> list[str]:
    """`1.2 ± 0.1` as two cells, if that puts each error under a heading of its own."""
    apart = [part for cell in cells for part in re.split("(?=±)", cell) if part]
    header = layout.header
    if len(apart) != layout.width:
        return cells
    under = [name for name, cell in zip(header, apart, strict=False) if cell.startswith("±")]
    unknown = [name for name in header if not role_of(name)]
    is_only_place = under == unknown  # whatever it is called, the error can be nowhere else
    return apart if is_only_place or all(map(looks_like_error, under)) else cells


def _is_cut_at_decimal_comma(cells: Sequence[str], layout: Layout) -> bool:
    """Digits that spill from a whole number into a last column with no heading."""
    spilt = layout.delimiter == "," and layout.header and not layout.header[len(cells) - 1]
    return bool(spilt) and cells[-1].isdecimal() and any(map(str.isdecimal, cells[:-1]))


def _fewest_cells(layout: Layout) -> int:
    """With spaces between cells, only a missing last error leaves no doubt about the rest."""
    if layout.delimiter != " " or one_line.is_wide_header(layout.header):
        return 0
    header = layout.header
    may_lack_error = not header or (
        error_in(header[-1]) is not None
        and (
            all(map(is_known, header))
            or any(len(one_line.split(row.text, " ")) == layout.width for row in layout.rows)
        )
    )
    return layout.width - may_lack_error


def _is_setting(line: Line, said: Collection[Setting]) -> bool:
    return one_line.states_something(line) or any(is_known(one.key) for one in said)


def read_tables(text: Text, named: Collection[str] = (), first_block: int = 1) -> Iterator[Table]:
    """One table for each block of a text. Settings last until another header or section."""
    lines = [one_line.classify(i, raw, named) for i, raw in enumerate(text.lines, start=1)]
    layouts = find_layouts(lines, named)
    taken = {row.number for one in layouts for row in one.rows} | {x.header_line for x in layouts}
    prose = [line for line in lines if line.number not in taken]
    said = {line.number: dict(one_line.settings_in(line.text, line.number)) for line in prose}
    mentions = tuple(pair for found in said.values() for pair in found.items())
    end, header, settings = 0, None, dict[str, Setting]()
    for block, layout in enumerate(layouts, start=first_block):
        start, end = end, layout.rows[-1].number
        above = lines[start : layout.rows[0].number - 1]
        if header not in (None, layout.header):  # what touches the other table is its footer
            settings, start = {}, next((x.number for x in above if not x.text.strip()), start)
        header, fewest, rows = layout.header, _fewest_cells(layout), []
        for line in lines[start:end]:
            if line.is_comment and layout.delimiter == "|" and lines[line.number - 2].is_blank:
                settings = {}  # a heading in Markdown
            if said.get(line.number) and not line.is_sentence:
                settings = settings | said[line.number]
            elif line.number in taken and line.number != layout.header_line:
                cells, misfit = _cells(line, layout, fewest)
                rows.append(Row(line.number, cells, settings, block, misfit))
        skipped = (x for x in layout.skipped if not _is_setting(x, said[x.number].values()))
        among = lines[max(layout.header_line, start) : end + 1]
        yield Table(
            name=text.name,
            sheet=text.sheet,
            delimiter=layout.delimiter,
            header=layout.header,
            width=layout.width,
            rows=tuple(rows),
            title=" ".join(line.text for line in above if line.number != layout.header_line),
            skipped=tuple(skipped),
            commented=tuple(x for x in among if x.is_comment and x.numbers >= max(2, x.words)),
            mentions=mentions,
        )
