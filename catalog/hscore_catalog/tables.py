"""The catalog's file format: `# key: value` lines of provenance, then CSV."""

import csv
import math
from collections.abc import Collection, Iterator
from pathlib import Path

import hscore


class Row:
    """One line of a table. Its errors name the file and the line."""

    def __init__(self, where: str, cells: dict[str, str]) -> None:
        self.where, self.cells = where, cells

    def text(self, column: str, choices: Collection[str] = ()) -> str:
        if column not in self.cells:
            raise hscore.InputError(f"{self.where}: the column {column!r} is missing")
        if choices and self.cells[column] not in choices:
            raise self.error(column, " or ".join(choices))
        return self.cells[column]

    def error(self, column: str, expected: str) -> hscore.InputError:
        return hscore.InputError(
            f"{self.where}: {column} must be {expected}, not {self.cells[column]!r}"
        )

    def number(self, column: str, least: float = -math.inf) -> float:
        text = self.text(column)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not least <= value < math.inf:
            raise self.error(column, "a number" + (f" ≥ {least:g}" if least > -math.inf else ""))
        return value

    def count(self, column: str) -> int:
        if not self.number(column, 1).is_integer():
            raise self.error(column, "a whole number")
        return int(self.number(column))

    def uncertainty(self) -> float:
        return self.number("uncertainty", 0) if self.text("uncertainty") else math.nan


class Table:
    """One file of the catalog."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines = path.read_text(encoding="utf-8-sig").splitlines()
        comments = (line[1:].partition(":") for line in self._lines if line.startswith("#"))
        self.header = Row(path.name, {key.strip(): value.strip() for key, _, value in comments})
        for key in ("published in", "read from"):
            if not self.header.cells.get(key):
                raise hscore.InputError(f"{path.name}: the line '# {key}: ...' is missing")
        self.citation = "{published in}. Read from: {read from}".format_map(self.header.cells)

    def __iter__(self) -> Iterator[Row]:
        lines = {i: s for i, s in enumerate(self._lines, 1) if s.strip() and not s.startswith("#")}
        names: list[str] = []
        for number, raw in zip(lines, csv.reader(lines.values()), strict=True):
            where, cells = f"{self.path.name}, line {number}", [cell.strip() for cell in raw]
            if not names:
                names = cells
            elif len(cells) != len(names):
                raise hscore.InputError(f"{where}: {len(cells)} cells under {len(names)} columns")
            else:
                yield Row(where, dict(zip(names, cells, strict=True)))
