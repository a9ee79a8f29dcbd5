"""A table whose columns a program defines."""

import re
from collections.abc import Callable, Mapping, Sequence

import attrs

from hscore._tables.lines import Line, Setting, classify, settings_in
from hscore._tables.numbers import MISSING, parse
from hscore._tables.table import Row, Table
from hscore._tables.text import Text

# The role of each column, and which columns the user defined.
Meanings = tuple[list[str | None], frozenset[int]]


@attrs.frozen(slots=False)
class Log(Table):
    """`meanings` has each column's role. `custom` are the columns that the user defined."""

    meanings: tuple[str | None, ...]
    custom: frozenset[int]


def is_value(cell: str) -> bool:
    return bool(parse(cell)) or cell.lower().lstrip("-") in ("inf", *MISSING)


@attrs.define
class Output:
    """What one run has printed so far. Each of its `rows` is a line's number and its cells."""

    header: list[str]
    rows: list[tuple[int, list[str]]] = attrs.field(factory=list)
    others: list[Line] = attrs.field(factory=list)

    def add(self, text: Text, number: int, cells: list[str]) -> None:
        """A row, if the cells are one, or may be the start of one on the file's last line."""
        # HOOMD-blue logs strings too, such as the time that remains.
        is_whole = len(cells) == len(self.header) and 2 * sum(map(is_value, cells)) > len(cells)
        is_begun = number == len(text.lines) and any(map(is_value, cells[:1]))
        if is_whole or (is_begun and len(cells) <= len(self.header)):
            self.rows.append((number, cells))
        elif cells and cells != self.header:
            self.others.append(Line(number, text.lines[number - 1]))

    def table(
        self,
        text: Text,
        block: int,
        settings: Mapping[str, Setting],
        meanings: Sequence[str | None],
        custom: frozenset[int],
    ) -> Log:
        width, rows = len(self.header), []
        for number, cells in self.rows:
            misfit = "" if len(cells) == width else f"{len(cells)} cells under {width} columns"
            rows.append(Row(number, cells + [""] * (width - len(cells)), settings, block, misfit))
        return Log(
            name=text.name,
            sheet="",
            delimiter=" ",
            header=tuple(self.header),
            width=width,
            rows=tuple(rows),
            title="",
            skipped=tuple(self.others),
            commented=(),
            mentions=(),
            meanings=tuple(meanings),
            custom=custom,
        )


def plain_log(
    text: Text,
    header_line: int,
    meanings: Callable[[list[str]], Meanings],
) -> list[Log]:
    """A block under each repeat of one header. The user may have added settings above them."""

    def cells(line: str) -> list[str]:
        return re.findall(r"[^\s,;|]+", line.lstrip("# "))

    header, settings = cells(text.lines[header_line - 1]), dict[str, Setting]()
    outputs: list[tuple[Output, dict[str, Setting]]] = []
    for number, raw in enumerate(text.lines, start=1):
        if cells(raw) == header:
            outputs.append((Output(header), settings))
        elif outputs and not raw.startswith("#"):
            outputs[-1][0].add(text, number, cells(raw))
        else:
            line = classify(number, raw)
            if not line.is_sentence:
                settings = settings | dict(settings_in(line.text, number))
            if outputs:
                outputs[-1][0].others.append(line)
    first_rows = outputs[0][0].rows
    if not first_rows or first_rows[0][0] != header_line + 1:
        return []
    filled = enumerate((pair for pair in outputs if pair[0].rows), start=1)
    return [one.table(text, block, own, *meanings(header)) for block, (one, own) in filled]
