"""Picking from a file: one table out of its blocks, and the rows of the dimensions wanted."""

import itertools
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from hscore._errors import InputError, warn
from hscore._tables.columns import MissingColumnsError, Roles
from hscore._tables.table import Row, Table, read_tables
from hscore._tables.text import Text, listed, log, read_texts
from hscore._virial.conventions import MAX_DIMENSION, dimension

T = TypeVar("T")
_FEW_LINES = 3
_FEW_BLOCKS = 20


def _describe_block(rows: Sequence[Row]) -> str:
    first, last = rows[0], rows[-1]
    facts = [f"lines {first.line} to {last.line}" if len(rows) > 1 else f"line {first.line}"]
    stated = (first.settings.get(role) for role in ("d", "N"))
    facts += [f"{one.key} = {one.value}" for one in stated if one]
    return f"block {first.block} ({', '.join(facts)})"


def describe_blocks(tables: Iterable[Table]) -> str:
    """The number, place and header of each block, for the user to choose from."""
    texts = []
    for table in tables:
        blocks = itertools.groupby(table.rows, lambda row: row.block)
        text = listed((_describe_block(list(rows)) for _, rows in blocks), _FEW_BLOCKS)
        if table.sheet:
            text += f" of sheet {table.sheet}"
        texts.append(f"{text} with {table.headings}")
    return listed(texts, _FEW_BLOCKS, "; ")


def _merged(tables: Iterable[Table]) -> list[Table]:
    """Blocks of one sheet under the same header are one table."""
    groups: dict[object, list[Table]] = {}
    for table in tables:
        groups.setdefault((table.sheet, table.header, table.width), []).append(table)
    return [
        attrs.evolve(
            group[0],
            rows=tuple(row for one in group for row in one.rows),
            skipped=tuple(line for one in group for line in one.skipped),
            commented=tuple(line for one in group for line in one.commented),
        )
        for group in groups.values()
    ]


def _asked_for(blocks: Sequence[Table], block: int | str) -> list[Table]:
    by_number = [one for one in blocks if str(one.rows[0].block) in str(block).split(",")]
    chosen = by_number or [one for one in blocks if one.sheet.lower() == str(block).lower()]
    if not chosen:
        raise InputError(
            f"{blocks[0].name} has no block {block}, only {describe_blocks(_merged(blocks))}"
        )
    return chosen


def _mention_lines_left_out(table: Table) -> None:
    for line in table.skipped[:_FEW_LINES]:
        warn(f"{table.place}, line {line.number}: skipped {line.text.strip()!r:.60}, as no row")
    if (rest := len(table.skipped) - _FEW_LINES) > 0:
        warn(f"{table.place}: skipped {rest} more lines of text")
    if numbers := sorted({line.number for line in table.commented}):
        log.info("%s, line %s: left out, as a comment", table.place, listed(numbers))


def choose_table(
    source: Any,
    assign: Callable[[Table], Roles],
    headings: Iterable[str],
    block: int | str | None,
    encoding: str | None,
) -> Roles:
    """The one table of a file in which `assign` finds its columns. The user named `headings`."""
    return choose_among(blocks_of(read_texts(source, encoding), headings), assign, block)


def blocks_of(texts: Sequence[Text], headings: Iterable[str]) -> list[Table]:
    named = {heading.lower() for heading in headings if not heading.isdigit()}
    blocks: list[Table] = []
    for text in texts:
        blocks += read_tables(text, named, first_block=len(blocks) + 1)
    if not blocks:
        raise InputError(f"{texts[0].name} has no row with two or more numbers")
    return blocks


def choose_among(
    blocks: Sequence[Table], assign: Callable[[Table], Roles], block: int | str | None
) -> Roles:
    tables = _merged(blocks if block is None else _asked_for(blocks, block))
    usable, useless = [], []
    for table in tables:
        try:
            usable.append(assign(table))
        except MissingColumnsError as error:
            useless.append((table, error))
    if not usable:
        table, lack = max(useless, key=lambda pair: (bool(pair[0].header), len(pair[0].rows)))
        others = f". The file holds {describe_blocks(tables)}; --block picks one"
        raise InputError(f"{lack}{others * (len(tables) > 1)}")
    if len(usable) > 1:
        choices = describe_blocks(roles.table for roles in usable)
        raise InputError(f"{tables[0].name} holds several tables; choose with --block: {choices}")
    table = usable[0].table
    if useless:
        warn(
            f"{table.name}: left out {describe_blocks(one for one, _ in useless)}, "
            "without the columns needed"
        )
    if len(merged := sorted({row.block for row in table.rows})) > 1:
        log.info("%s: read blocks %s as one table; --block picks one", table.place, listed(merged))
    _mention_lines_left_out(table)
    return usable[0]


def select(found: Mapping[int, T], name: str, wanted: Collection[int] | None) -> dict[int, T]:
    """The wanted dimensions; None wants all."""
    kept = {d: value for d, value in found.items() if wanted is None or d in wanted}
    if not kept:
        raise InputError(
            f"{name} holds d = {listed(sorted(found), 20)}, "
            f"but -d asks for {listed(sorted(wanted or ()), 20)}"
        )
    if left_out := sorted(found.keys() - kept.keys()):
        log.info("%s: left out the rows of d = %s", name, listed(left_out, 20))
    return kept


def rows_by_dimension(roles: Roles, wanted: Collection[int] | None) -> dict[int, list[Row]]:
    """A row's d is in a column, on a line such as `d = 3` above it, or else the one wanted.

    Nothing else is read of the rows that are not wanted, so their faults do not matter.
    """
    table, column = roles.table, roles.find("d")
    default = next(iter(wanted)) if wanted and len(wanted) == 1 else None
    found: dict[int, list[Row]] = {}
    for row in table.rows:
        stated = row.settings.get("d")
        if column:
            if column[1] > 0:  # in a row that does not fit, only the first cell is in its place
                table.require_fit(row)
            d = table.whole(row, column[1], "d", MAX_DIMENSION)
        elif stated:
            d = dimension(int(stated.value))
        elif default:
            d = default
        else:
            raise InputError(f"{table.place} does not state its dimension; give one with -d")
        found.setdefault(d, []).append(row)
    kept = select(found, table.place, wanted)
    for row in itertools.chain(*kept.values()):
        table.require_fit(row)
    return kept


def only(found: Mapping[int, T], source: object) -> T:
    if len(found) > 1:
        name = source if isinstance(source, str | os.PathLike) else "the table"
        raise InputError(f"{name} holds d = {listed(sorted(found), 20)}; choose one with -d")
    return next(iter(found.values()))
