"""An instrument's export, with a record a row and a bin a column, as a table for each record."""

import collections
import re
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from hscore._tables.lines import split
from hscore._tables.numbers import normalise, parse
from hscore._tables.table import Row, Table
from hscore._tables.text import Text

_INDEX = re.compile(r"\s*\[(\d+)\]")
# Fewer rising numbers than these after a line's words are a row of data, and not a row of sizes.
_FEWEST_BINS = 8
_MOST_LINES_ABOVE = 200


@attrs.frozen
class _Bins:
    """For each bin, its cells: each is a column of the record, or a text that the header gives."""

    header: tuple[str, ...]
    cells: Sequence[Sequence[int | str]]


def _by_index(cells: Sequence[str]) -> _Bins | None:
    """Under headings such as Sizes[1], Sizes[2], ..., Numbers[1], Numbers[2], ..."""
    groups: dict[str, dict[int, int]] = collections.defaultdict(dict)
    for column, cell in enumerate(cells):
        if index := _INDEX.search(cell):
            groups[_INDEX.sub("", cell)][int(index[1])] = column
    indices = max(groups.values(), key=len, default={})
    whole = {name: group for name, group in groups.items() if group.keys() == indices.keys()}
    if len(whole) < 2 or len(indices) < 2:
        return None
    return _Bins(tuple(whole), [[group[i] for group in whole.values()] for i in indices])


def _by_size(cells: Sequence[str]) -> _Bins | None:
    """Under headings that are the sizes themselves. The user must say what they are."""
    sizes = {column: found[0] for column, cell in enumerate(cells) if (found := parse(cell))}
    is_header = len(sizes) >= _FEWEST_BINS and 0 not in sizes
    if not (is_header and (np.diff(list(sizes.values())) > 0).all()):
        return None
    return _Bins(("heading", "value"), [[cells[column], column] for column in sizes])


def _tables(text: Text, header_line: int, delimiter: str, bins: _Bins) -> Iterator[Table]:
    below = enumerate(text.lines[header_line:], start=header_line + 1)
    records = [(n, split(normalise(line), delimiter)) for n, line in below]
    for block, (line, record) in enumerate((pair for pair in records if pair[1]), start=1):
        cells = dict(enumerate(record))
        rows = [
            [at if isinstance(at, str) else cells.get(at, "") for at in bin] for bin in bins.cells
        ]
        yield Table(
            name=text.name,
            sheet=text.sheet,
            delimiter=delimiter,
            header=bins.header,
            width=len(bins.header),
            rows=tuple(Row(line, row, {}, block) for row in rows),
            title=" ".join([*text.lines[: header_line - 1], record[0]]),
            skipped=(),
            commented=(),
            mentions=(),
        )


def records_in(text: Text) -> list[Table]:
    """None of them, if the text is no such export."""
    for delimiter in "\t;,":
        widest = 0
        for number, line in enumerate(text.lines[:_MOST_LINES_ABOVE], start=1):
            cells = split(normalise(line), delimiter)
            # Below a line as wide as itself, a line is data.
            if len(cells) > widest and (bins := _by_index(cells) or _by_size(cells)):
                return list(_tables(text, number, delimiter, bins))
            widest = max(widest, len(cells))
    return []
