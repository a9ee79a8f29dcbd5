"""A measured distribution of sizes, as diameters and number fractions."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._readers.size_columns import (
    AMOUNTS,
    SHARE,
    SIZES,
    has,
    headings_in,
    is_sorted,
    is_whole,
    size_roles,
    words_of,
)
from hscore._readers.size_records import records_in
from hscore._tables.columns import Columns, Roles, assignments
from hscore._tables.numbers import parse
from hscore._tables.selection import blocks_of, choose_among, describe_blocks
from hscore._tables.table import Row, Table
from hscore._tables.text import listed, log, read_texts

_MEAN_OR_TOTAL = re.compile(r"total|sum|mean|average|median", re.IGNORECASE)
_SPREAD = r"s\.?d|std?\.? ?(?:dev\w*)?|min(?:imum)?|max(?:imum)?"
_SUMMARY = re.compile(rf"(?:{_MEAN_OR_TOTAL.pattern}|{_SPREAD})\W*", re.IGNORECASE)


@attrs.frozen(eq=False)
class Sizes:
    """One entry for each row of the file, in its order and its unit of length."""

    diameters: Array
    fractions: Array


def _is_summary(row: Row) -> bool:
    return any(map(_SUMMARY.fullmatch, row.cells))


def _without(table: Table, rows: Sequence[Row], reason: str) -> Table:
    if rows:
        log.info("%s, line %s: left out, as %s", table.place, listed(r.line for r in rows), reason)
    left_out = set(map(id, rows))
    kept = tuple(row for row in table.rows if id(row) not in left_out)
    if not kept:
        raise InputError(f"{table.place} has no row with a size")
    return attrs.evolve(table, rows=kept)


def _without_summaries(table: Table) -> Table:
    """Rows such as Total or Mean close a table. Higher up, such a word may be a label."""
    summaries = list(itertools.takewhile(_is_summary, reversed(table.rows[1:])))
    if not any(_MEAN_OR_TOTAL.match(cell) for row in summaries for cell in row.cells):
        return table
    return _without(table, summaries[::-1], "a summary of the rows above")


def _require_one_sample(roles: Roles, blocks: Sequence[Table]) -> None:
    """Blocks under one header are one sample only if they go on in size, with no new title."""
    table, size = roles.table, roles.find(*SIZES)
    numbers = {row.block for row in table.rows}
    own = [one for one in blocks if one.rows[0].block in numbers]
    assert size is not None
    is_in_order = is_sorted(np.array(table.values(size[1]))) or not roles.find(*AMOUNTS)
    if len(own) > 1 and (any(words_of(one.title) for one in own[1:]) or not is_in_order):
        raise InputError(
            f"{table.name} may hold several samples. Choose with --block, or pool them as in "
            f"--block {own[0].rows[0].block},{own[1].rows[0].block}: {describe_blocks([table])}"
        )


def _sign_of_samples(roles: Roles) -> str | None:
    """What shows that one block of a distribution holds more than one."""
    table, size, amount = roles.table, roles.find(*SIZES), roles.find(*AMOUNTS)
    if not (size and amount) or amount[0] in roles.assigned:
        return None
    for line in table.skipped:
        ends_a_cell = line.text.count('"') % 2  # a quoted cell may hold a line break
        is_subtitle = line.number < table.rows[0].line and not line.numbers
        if line.number < table.rows[-1].line and not (ends_a_cell or is_subtitle):
            return f"line {line.number} has text among the rows"
    for column in roles.unassigned():
        cells = [row.cells[column] for row in table.rows]
        runs = [len(list(run)) for _, run in itertools.groupby(cells)]
        is_name = has("sample|record|batch|run", words_of(table.heading(column)))
        are_words = not any(map(parse, cells))
        if (is_name or are_words) and len(runs) == len({*cells}) > 1 and min(runs) > 1:
            return f"{table.label(column)} names groups of rows"
    sizes, amounts = (set(table.values(found[1])) for found in (size, amount))
    return "sizes come twice" if len(sizes) < len(table.rows) and len(amounts) > 1 else None


def _column(table: Table, column: int, expected: str, *, may_be_zero: bool) -> Array:
    values = []
    for row in table.rows:
        table.require_fit(row)
        value = table.number(row, column)[0]
        if value < 0 or not (value or may_be_zero):
            raise table.bad(row, column, expected)
        values.append(value)
    return np.array(values)


def _amounts(table: Table, column: int, is_named: bool) -> Array:
    amounts = _column(table, column, "an amount of 0 or more", may_be_zero=True)
    total, label = amounts.sum(), f"{table.place}: {table.label(column)}"
    if not total:
        raise InputError(f"{label} is 0 in every row")
    if has(SHARE, words_of(table.heading(column))) and not is_whole(amounts):
        steps = np.diff(amounts)
        may_be_total = is_whole(amounts.max()) and ((steps >= 0).all() or (steps <= 0).all())
        if may_be_total and steps.any() and not is_named:
            raise InputError(
                f"{label} runs up to {amounts.max():g}, as a running total does. Give the amount "
                "in each bin or, if that is what it holds, name it in --columns"
            )
        warn(
            f"{label} adds up to {total:.6g}, not 1 or 100, and was scaled to fit. "
            "Are rows missing, or is it a running total?"
        )
    return amounts


def _distribution(roles: Roles, d: int) -> Sizes:
    table, size, amount = roles.table, roles.find(*SIZES), roles.find(*AMOUNTS)
    assert size is not None
    used = [found[1] for found in (size, amount) if found]
    table.require_one_decimal_mark(table.rows, used)
    if amount:
        empty = [r for r in table.rows if all((parse(r.cells[i]) or (1,))[0] == 0 for i in used)]
        table = _without(table, empty, "an empty bin of size 0")

    diameters = _column(table, size[1], f"a {size[0]} above 0", may_be_zero=False)
    taken = f"diameters from {table.label(size[1])}"
    if size[0] == "radius":
        diameters, taken = 2 * diameters, f"radii from {table.label(size[1])}, doubled"
    if amount is None:
        numbers, taken = np.ones_like(diameters), f"{taken}; one particle a row"
    else:
        numbers = _amounts(table, amount[1], is_named=amount[0] in roles.assigned)
        taken += f"; amounts by {amount[0]} from {table.label(amount[1])}"
        if amount[0] == "volume":
            numbers = numbers * (diameters.min() / diameters) ** d
            taken += ", converted to number fractions"
    if unused := [table.label(i) for i in range(table.width) if i not in used]:
        taken += f"; did not use {listed(unused)}"
    log.info("%s: %s; %s", table.place, counted(len(diameters), "row"), taken)
    return Sizes(diameters, numbers / numbers.sum())


def read_sizes(
    source: Any,
    d: int,
    *,
    columns: Columns = None,
    block: int | str | None = None,
    encoding: str | None = None,
) -> Sizes:
    """A table of diameters or radii, with the amount of each by number or by volume.

    A table with no amounts lists single particles. What was taken is logged.
    """
    given, texts = assignments(columns), read_texts(source, encoding)
    headings = itertools.chain(given.values(), *map(headings_in, texts))
    records = records_in(texts[0]) if len(texts) == 1 else []
    if len(records) > 1 and block is None:
        raise InputError(f"{texts[0].name} holds {len(records)} records; choose with --block 1")
    blocks = [_without_summaries(one) for one in records or blocks_of(texts, headings)]
    roles = choose_among(blocks, lambda table: size_roles(table, given), block)
    is_pooled = "," in str(block)
    if not is_pooled:
        _require_one_sample(roles, blocks)
    if len({row.block for row in roles.table.rows}) == 1 and (sign := _sign_of_samples(roles)):
        raise InputError(
            f"{roles.table.place} may hold several samples, as {sign}. Keep the rows of one, or "
            "pool them by naming the column of amounts in --columns"
        )
    return _distribution(roles, d)
