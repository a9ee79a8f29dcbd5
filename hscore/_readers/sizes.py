"""A measured distribution of sizes, as diameters and number fractions."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._tables.columns import Columns, MissingColumnsError, Roles, assign_roles, assignments
from hscore._tables.headings import looks_like_error
from hscore._tables.lines import DELIMITERS, classify, split
from hscore._tables.selection import choose_among
from hscore._tables.table import Table
from hscore._tables.text import Text, log, read_texts

# What a column may hold, in order of preference, and the words of a heading that show it.
_SIZES = {
    "diameter": r"diameters?|diam|dia|sigma|σ|sizes?|d[hp]?",
    "radius": r"radius|radii|rad|r[hp]?",
}
_AMOUNTS = {
    "number": r"numbers?|num|counts?|moles?|molar|mol|n|q0",
    "volume": r"volumes?|vol|v|mass|wt|weight (?:fraction|percent|%)|by weight|phi|φ|q3",
}
# These name an amount without saying of what. Like --fractions, they are taken to be by number.
_PLAIN_AMOUNT = r"(?:fractions?|frac|x|frequency|freq|probability|particles)(?: i)?"
# These make a column something else: a running total, a density, a bin's edge, another weighting.
_OTHER = (
    r"cum\w*|under\w*|over\w*|passing|pdf|per(?! cent)|d?log\w*|d?ln\w*|d[nv]"
    r"|lower|upper|min\w*|max\w*|from|to|width|intensity|surface|area|id|index|bin(?= number)"
    r"|[nuμmc]?m ?[23]"
)
_WEIGHTED = r"volume|vol|mass|weight|weighted|intensity|surface|area"
_PERCENT_SIGN = re.compile(r'(?<=\d)\s?%(?=\s*(?:[,;|\t"]|$))')
# Fractions or percentages that miss their total by more than this share have lost rows.
_ROUNDED_TOTAL = 0.02


@attrs.frozen(eq=False)
class Sizes:
    """One entry for each row of the file, in its order and its unit of length."""

    diameters: Array
    fractions: Array


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower()
    return " ".join(re.findall(r"[^\W_]+|%", spaced))


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words))


def _role_shown(heading: str) -> str | None:
    """What one heading says, if it says only one thing."""
    words = _words(heading)
    if _has(_OTHER, words) or (looks_like_error(heading) and not _has("sigma|σ", words)):
        return None
    if sizes := [role for role, pattern in _SIZES.items() if _has(pattern, words)]:
        # In "size (radius)" the word size says nothing.
        is_both = len(sizes) > 1 and _has(_SIZES["diameter"], re.sub(r"sizes?", "", words))
        return None if is_both else sizes[-1]
    amounts = [role for role, pattern in _AMOUNTS.items() if _has(pattern, words)]
    return amounts[0] if len(amounts) == 1 else None


def _is_plain_amount(heading: str) -> bool:
    return bool(re.fullmatch(_PLAIN_AMOUNT, _words(heading)))


def _headings_in(text: Text) -> Iterator[str]:
    """The cells that could head a column, by which the header is told from a title."""
    for number, raw in enumerate(text.lines, start=1):
        line = classify(number, raw)
        if line.words > line.numbers:
            cells = {cell for mark in (*DELIMITERS, "  ") for cell in split(line.text, mark)}
            yield from (cell for cell in cells if _role_shown(cell) or _is_plain_amount(cell))


def _without_percent_signs(text: Text) -> Text:
    """A spreadsheet's 12.5% as the number 12.5e-2."""
    return attrs.evolve(text, lines=tuple(_PERCENT_SIGN.sub("e-2", line) for line in text.lines))


def _counts_rows(table: Table, column: int) -> bool:
    return len(table.rows) > 2 and table.values(column) == list(range(1, len(table.rows) + 1))


def _roles(table: Table, given: Mapping[str, str]) -> Roles:
    """The roles that the user gave, and those that the headings leave no doubt about."""
    roles = assign_roles(table, [*_SIZES, *_AMOUNTS], given)
    title = _words(table.title)
    for column in roles.unassigned():
        heading = table.heading(column)
        role = _role_shown(heading)
        is_explicit = _has(r"diam\w*|d", _words(heading))
        if role == "diameter" and not is_explicit and _has("radius|radii", title):
            role = None
        if role == "number" and column == 0 and _counts_rows(table, column):
            role = None
        roles = roles.with_role(column, role)
    if not roles.find(*_AMOUNTS) and not _has(_WEIGHTED, title):
        for column in roles.unassigned():
            if _is_plain_amount(table.heading(column)):
                roles = roles.with_role(column, "number")
    has_size = roles.find(*_SIZES)
    if has_size and (table.width == 1 or roles.find(*_AMOUNTS)):
        return roles
    lacking = "the amount of each size, by number or by volume" if has_size else "the size"
    headings = f"its headings are {list(table.header)}" if table.header else "it has no header"
    raise MissingColumnsError(
        f"{table.place}: cannot tell which column is {lacking}, as {headings}. Say so with "
        "--columns, by position (diameter,number or radius,volume) or as diameter=1,number=3. "
        "An amount is that in one bin: not a running total, a density or an intensity"
    )


def _column(table: Table, column: int, expected: str, *, may_be_zero: bool) -> Array:
    values = []
    for row in table.rows:
        table.require_fit(row)
        value = table.number(row, column)[0]
        if value < 0 or not (value or may_be_zero):
            raise table.bad(row, column, expected)
        values.append(value)
    return np.array(values)


def _amounts(table: Table, column: int) -> Array:
    amounts = _column(table, column, "an amount of 0 or more", may_be_zero=True)
    total, label = amounts.sum(), f"{table.place}: {table.label(column)}"
    if not total:
        raise InputError(f"{label} is 0 in every row")
    is_share = _has(r"frac\w*|percent\w*|%|x|phi|φ", _words(table.heading(column)))
    if is_share and min(abs(total - 1), abs(total / 100 - 1)) > _ROUNDED_TOTAL:
        warn(
            f"{label} adds up to {total:.6g}, not 1 or 100, and was scaled to fit. "
            "Are rows missing, or is it a running total?"
        )
    return amounts


def read_sizes(
    source: Any,
    d: int,
    *,
    columns: Columns = None,
    block: int | str | None = None,
    encoding: str | None = None,
) -> Sizes:
    """A table of diameters or radii, with the amount of each by number or by volume.

    A table of one column lists single particles. What was taken is logged.
    """
    given = assignments(columns)
    texts = [_without_percent_signs(text) for text in read_texts(source, encoding)]
    headings = [*given.values(), *(cell for text in texts for cell in _headings_in(text))]
    roles = choose_among(texts, lambda table: _roles(table, given), headings, block)
    table, size, amount = roles.table, roles.find(*_SIZES), roles.find(*_AMOUNTS)
    assert size is not None
    table.require_one_decimal_mark(table.rows, [found[1] for found in (size, amount) if found])

    diameters = _column(table, size[1], f"a {size[0]} above 0", may_be_zero=False)
    taken = f"diameters from {table.label(size[1])}"
    if size[0] == "radius":
        diameters, taken = 2 * diameters, f"radii from {table.label(size[1])}, doubled"
    if amount is None:
        numbers, taken = np.ones_like(diameters), f"{taken}; one particle a row"
    else:
        numbers = _amounts(table, amount[1])
        taken += f"; amounts by {amount[0]} from {table.label(amount[1])}"
        if amount[0] == "volume":
            numbers = numbers * (diameters.min() / diameters) ** d
            taken += ", converted to number fractions"
    log.info("%s: %s; %s", table.place, counted(len(diameters), "row"), taken)
    return Sizes(diameters, numbers / numbers.sum())
