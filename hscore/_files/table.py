"""The one reader of users' tables."""

import logging
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from hscore._errors import HscoreWarning, InputError, unknown_name
from hscore._files import layout
from hscore._files.names import plain, role_of
from hscore._files.numbers import MISSING, normalise, parse
from hscore._files.text import read_lines
from hscore._files.writing import PathLike
from hscore._numerics.conventions import MAX_DIMENSION, dimension

Columns = str | Mapping[str, str | int] | None
log = logging.getLogger("hscore")


@attrs.frozen
class Row:
    """One line of data, with the `key = value` settings stated above it."""

    line: int
    cells: list[str]
    settings: Mapping[str, str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def _assignments(columns: Columns) -> dict[str, str]:
    """From "density,Z,-,error" (by position) or "density=rho,Z=3" (by heading or number)."""
    if not isinstance(columns, str):
        return {role: str(column) for role, column in (columns or {}).items()}
    parts = (part.partition("=") for part in columns.split(","))
    pairs = [
        (role.strip(), column.strip() or str(i)) for i, (role, _, column) in enumerate(parts, 1)
    ]
    pairs = [(role, column) for role, column in pairs if role not in ("", "-", "_")]
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"--columns {columns} names one quantity twice")
    return dict(pairs)


class Table:
    """Rows of cells under a header, which may be empty. `roles` says what each column holds."""

    def __init__(self, path: PathLike, roles: Sequence[str], columns: Columns = None) -> None:
        self.name = Path(path).name
        assigned = _assignments(columns)
        lines = [normalise(line) for line in read_lines(path)]
        # A remark may follow the numbers of a row.
        lines = [s if layout.COMMENT.match(s) else layout.REMARK.sub("", s) for s in lines]
        self._delimiter = layout.choose_delimiter(lines)
        cells = [layout.split(line, self._delimiter) for line in lines]
        data = [i for i, pair in enumerate(zip(lines, cells, strict=True)) if layout.is_row(*pair)]
        if not data:
            raise InputError(f"{self.name} has no row with two or more numbers")
        named = [column.lower() for column in assigned.values() if not column.isdigit()]
        for first in data[:3]:  # a title such as "run 3 of 5" may pass for a row
            self.width = max(len(cells[i]) for i in data if i >= first)
            at, self.header = layout.find_header(lines[:first], self._delimiter, self.width, named)
            if self.header or layout.numeric_share(cells[first]) == 1:
                break
        if not self.header:  # a damaged first row must be reported, not taken for a title
            damaged = (i for i in range(data[0]) if len(cells[i]) == self.width)
            at = next((i for i in damaged if layout.numeric_share(cells[i])), data[0]) - 1
        self.title = " ".join(lines[: max(at, 0)])
        self.is_wide = layout.is_wide_header(self.header) and not assigned
        self.rows = self._rows(lines, cells, at)
        self.roles = [self._role(*pair) for pair in enumerate(self.header)] or [None] * self.width
        self.assigned = self._assign(assigned, roles)
        self._marks: dict[str, tuple[Row, int]] = {}
        self._refuse_thousands()

    def _role(self, column: int, heading: str) -> str | None:
        """A heading can mislead: D may be a diffusion constant, and sigma the diameter."""
        role, values = role_of(heading), (parse(row[column]) for row in self.rows)
        if role == "d" and not self.is_wide and all(v and v[0] % 1 for v in values):
            return None
        return None if plain(heading) == "sigma" and all(v and v[0] == 1 for v in values) else role

    def _refuse_thousands(self) -> None:
        cells = ((row, i) for row in self.rows for i in range(len(row.cells)))
        commas = [(row, i) for row, i in cells if "," in row[i] and parse(row[i])]
        grouped = (re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", row[i]) for row, i in commas)
        if commas and self._delimiter != ";" and all(grouped):
            raise self.bad(*commas[0], "no comma that could as well be a thousands separator")

    def _rows(self, lines: list[str], cells: list[list[str]], header_at: int) -> list[Row]:
        rows, settings = [], dict[str, str]()
        for i, (line, row) in enumerate(zip(lines, cells, strict=True)):
            comment = layout.COMMENT.match(line)
            is_setting = layout.SETTING.match(line.lstrip(' \t"')) and not layout.looks_like_row(
                row
            )
            if i == header_at and self.header:
                continue
            if i <= header_at or is_setting or comment:
                if comment and i > header_at and layout.numeric_share(row) >= 0.5:
                    log.info("%s, line %d: left out, as it is a comment", self.name, i + 1)
                settings = settings | {plain(k): v for k, v in layout.SETTING.findall(line)}
            elif row == self.header or not re.search(r"\w", re.sub(r"\\\w+(\{\w*\})?", "", line)):
                continue  # a repeated header, a rule or an empty row
            elif any(map(parse, row)) or (len(row) == self.width and not _is_units(row)):
                rows.append(Row(i + 1, self._fitted(i + 1, row), settings))
            else:
                message = f"{self.name}, line {i + 1}: skipped {line.strip()!r:.60}, with no number"
                warnings.warn(message, HscoreWarning, stacklevel=2)
        return rows

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """The cells of a row, if they line up with the header."""
        width = len(self.header) or self.width
        apart = [part for cell in cells for part in cell.split("±")]
        if self._delimiter == " " and len(apart) == width and not self.is_wide:
            return apart
        # With spaces between cells, only a missing last error leaves no doubt about the rest.
        optional = not self.header or (role_of(self.header[-1]) or "").startswith("error")
        optional = optional and (self.width == width or all(map(role_of, self.header)))
        short = self._delimiter == " " and not self.is_wide and len(cells) < width - optional
        if short or len(cells) > width:
            hint = " (decimal commas need semicolons or tabs between cells)" * (
                self._delimiter == "," and not short
            )
            raise InputError(
                f"{self.name}, line {line}: {len(cells)} cells under {width} columns{hint}"
            )
        return cells

    def _assign(self, assigned: Mapping[str, str], roles: Sequence[str]) -> dict[str, int]:
        spelt, found = {role.lower(): role for role in roles}, dict[str, int]()
        for given, column in assigned.items():
            role = spelt.get(given.lower()) or (role_of(given) or "").partition(":")[0]
            if role not in roles:
                raise unknown_name("quantity in --columns", given, roles)
            matches = [
                i for i, name in enumerate(self.header) if plain(name) == plain(normalise(column))
            ]
            matches = [int(column) - 1] if column.isdecimal() else matches
            if len(matches) != 1 or not 0 <= matches[0] < len(self.roles):
                raise InputError(
                    f"{self.name} has no single column {column!r}; give a number from 1 to "
                    f"{len(self.roles)}, or one heading of {self.header}"
                )
            if matches[0] in found.values():
                raise InputError(f"--columns gives {self.label(matches[0])} two meanings")
            found[role], self.roles[matches[0]] = matches[0], role
        return found

    def label(self, column: int) -> str:
        heading = self.header[column] if column < len(self.header) else ""
        return f"column {column + 1}" + (f" ({heading})" if heading else "")

    def find(self, *roles: str) -> tuple[str, int] | None:
        """The first of these roles that a column has, and that column."""
        if assigned := [role for role in roles if role in self.assigned]:
            return assigned[0], self.assigned[assigned[0]]
        for role in roles:
            columns = [i for i, has in enumerate(self.roles) if has == role]
            if len(columns) > 1:
                raise InputError(
                    f"{self.name}: {' and '.join(map(self.label, columns))} could each be {role}; "
                    f"choose with --columns {role}={columns[0] + 1}"
                )
            if columns:
                return role, columns[0]
        return None

    def error_column(self, column: int) -> int | None:
        """The column with the errors of this one: named after it, or else the next."""
        if "error" in self.assigned:
            return self.assigned["error"]
        if found := self.find(f"error:{self.roles[column]}"):
            return found[1]
        if self.roles[column + 1 : column + 2] == ["error"]:
            return column + 1
        # ± always belongs to the column before it. Any other lone error column is this one's,
        # unless it follows another quantity.
        loose = [
            i
            for i, role in enumerate(self.roles)
            if role == "error" and self.header[i:][:1] != ["±"]
        ]
        if (
            len(loose) != 1
            or self.is_wide
            or self.roles[loose[0] - 1 : loose[0]] in (["Z"], ["pressure"])
        ):
            return None
        at, before = loose[0], self.roles[loose[0] - 1]
        if not at or before in ("n", "d") or (before and at == len(self.roles) - 1):
            return at
        raise InputError(
            f"{self.name}: {self.label(at)} may or may not be the error of {self.label(column)}; "
            f"if it is, say --columns error={at + 1}, and otherwise rename it"
        )

    def bad(self, row: Row, column: int, expected: str) -> InputError:
        return InputError(
            f"{self.name}, line {row.line}, {self.label(column)}: expected {expected}, "
            f"found {row[column]!r:.40}"
        )

    def number(self, row: Row, column: int, error_column: int | None = None) -> tuple[float, float]:
        """The cell's value and its error, NaN if it has none."""
        cell = row[column].removeprefix("±").strip()
        found = parse(cell)
        if found is None:
            raise self.bad(row, column, "a number")
        for mark in ".,":
            if mark in cell:
                self._marks.setdefault(mark, (row, column))
        if len(self._marks) == 2:
            line = self._marks["."][0].line
            expected = f"a decimal point as on line {line}, and no thousands separator"
            raise self.bad(*self._marks[","], expected)
        if error_column is None or row[error_column].lower() in MISSING:
            return found
        error = self.number(row, error_column)[0]
        if error < 0 or not (math.isnan(found[1]) or math.isclose(found[1], error)):
            raise self.bad(row, error_column, "one error, not negative, for the value")
        return found[0], error

    def whole(self, row: Row, column: int, highest: int) -> int:
        found = parse(re.sub(r"^[dnb]\s*[=_]?\s*", "", row[column], flags=re.IGNORECASE))
        if not (found and found[0].is_integer() and 1 <= found[0] <= highest):
            raise self.bad(row, column, f"a whole number from 1 to the limit of {highest}")
        return int(found[0])

    def dimension(self, row: Row, default: int | None) -> int:
        """From the row, from a `d = 3` line above it, or else the one asked for."""
        if found := self.find("d"):
            return self.whole(row, found[1], MAX_DIMENSION)
        stated = [v for k, v in row.settings.items() if role_of(k) == "d" and v.isdecimal()]
        if not stated and default is None:
            raise InputError(f"{self.name} does not state its dimension; give one with -d")
        return dimension(int(stated[-1]) if stated else default)


def _is_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[(\[].*[)\]]|", cell) for cell in cells)
