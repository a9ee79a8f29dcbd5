"""Which column of a table holds the sizes, and which, if any, the amount of each."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from hscore._numerics.types import Array
from hscore._tables.columns import MissingColumnsError, Roles, assign_roles
from hscore._tables.headings import looks_like_error
from hscore._tables.lines import DELIMITERS, classify, split
from hscore._tables.table import Table
from hscore._tables.text import Text

# What a column may hold, in order of preference, and the words of a heading that show it.
SIZES = {
    "diameter": r"diameters?|diam|dia|sigma|σ|sizes?|d[hp]?",
    "radius": r"radius|radii|rad|r[hp]?",
}
AMOUNTS = {
    "number": r"numbers?|num|counts?|moles?|molar|mol|n|q0",
    "volume": r"volumes?|vol|v|mass|wt|(?:by weight|weight(?= fraction| percent| %))|phi|φ|q3",
}
# These make a column something else: a running total, a density, a bin's edge, another weighting.
_OTHER = (
    r"cum\w*|under\w*|over\w*|passing|pdf|per(?! cent)|d?log\w*|d?ln\w*|d[nv]"
    r"|lower|upper|min\w*|max\w*|from|to|width|intensity|surface|area|id|index|bin(?= number)"
    r"|[nuμmc]?m ?[23]"
)
SHARE = r"frac\w*|percent\w*|per cent|pct|%|x|phi|φ"
# The only other words that the heading of an amount may have.
_NEUTRAL = (
    rf"{SHARE}|freq\w*|probability|rel\w*|norm\w*|diff\w*|conc\w*|distribution|q|chan\w*|class"
    r"|in bin|a u|particles?(?= count| num)|(?<=n )particles"
    r"|(?:no )?of (?:particles|spheres|dis[ck]s|beads)|no of(?= counts)"
)
# These are allowed too, but leave a heading as open to doubt as it is without them.
_FILLER = r"\b(?:mean|total|density|based|weighted|by(?! weight)|in(?! bin)|i)\b"
# Without a word for what they weigh, these are by number, like --fractions.
_PLAIN_AMOUNT = r"(?:fractions?|frac|x|frequency|freq|probability|particles)(?: i)?"
_WEIGHTED = r"volume|vol|mass|weight|weighted|intensity|surface|area"
# An instrument's record of what its shares weigh, as in "Distribution Base  Volume".
_BASIS = re.compile(r"\b(?:base|basis|weighting|distribution type) (number|volume|mass)\b")
# Fractions or percentages that miss their total by more than this share have lost rows.
ROUNDED_TOTAL = 0.02
# More species than these come in order of size, unless they are single particles.
_MOST_UNSORTED = 8
# Numbers that all rise by more than this, before or after sizes in order, do not number rows.
_WIDEST_GAP_BEFORE, _WIDEST_GAP_AFTER = 10, 2
# The logarithms of particles' own volumes follow those of their sizes at least this closely.
_OWN_VOLUME = 0.8


def words_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower()
    return " ".join(re.findall(r"[^\W_]+|%", spaced))


def has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words))


def is_whole(amounts: Array) -> bool:
    """Whether they add up to 1 or to 100."""
    total = np.nansum(amounts)
    return bool(min(abs(total - 1), abs(total / 100 - 1)) <= ROUNDED_TOTAL)


def _size_shown(heading: str) -> str | None:
    words = words_of(heading)
    if has(_OTHER, words) or (looks_like_error(heading) and not has("sigma|σ", words)):
        return None
    sizes = [role for role, pattern in SIZES.items() if has(pattern, words)]
    # In "size (radius)" the word size says nothing.
    is_both = len(sizes) > 1 and has(SIZES["diameter"], re.sub(r"sizes?", "", words))
    return sizes[-1] if sizes and not is_both else None


def _core(heading: str) -> str:
    """The words of a heading, less fillers and a unit such as (1/mL) that changes nothing."""
    unit = re.search(r"[(\[].*[)\]]", heading)
    telling = "|".join([*AMOUNTS.values(), SHARE, _OTHER])
    is_idle = unit and not has(telling, words_of(re.sub(r"counts?/", "", unit[0])))
    words = words_of(heading.replace(unit[0], "") if unit and is_idle else heading)
    return " ".join(re.sub(_FILLER, "", words).split())


def _amount_shown(heading: str, title: str = "") -> str | None:
    """The weighting, if every word of the heading is about an amount."""
    words = _core(heading)
    if not re.fullmatch(rf"(?:(?:{'|'.join(AMOUNTS.values())}|{_NEUTRAL})(?: |$))+", words):
        return None
    if roles := [role for role, pattern in AMOUNTS.items() if has(pattern, words)]:
        return roles[0] if len(roles) == 1 else None
    if basis := _BASIS.search(title):
        return "number" if basis[1] == "number" else "volume"
    return None


def _is_plain_amount(heading: str) -> bool:
    return bool(re.fullmatch(_PLAIN_AMOUNT, words_of(heading)))


def headings_in(text: Text) -> Iterator[str]:
    """The cells that could head a column, by which the header is told from a title."""
    basis = words_of(" ".join(line for line in text.lines[:200] if _BASIS.search(words_of(line))))
    for number, raw in enumerate(text.lines, start=1):
        line = classify(number, raw)
        if line.words > line.numbers:
            for cell in {cell for mark in (*DELIMITERS, "  ") for cell in split(line.text, mark)}:
                if _size_shown(cell) or _amount_shown(cell, basis) or _is_plain_amount(cell):
                    yield cell


def is_sorted(sizes: Array) -> bool:
    steps = np.diff(sizes[~np.isnan(sizes)])
    return bool((steps > 0).all() or (steps < 0).all())


def _lists_particles(sizes: Array) -> bool:
    """A distribution has each size once, and in order if it has many."""
    return len({*sizes}) < len(sizes) or (len(sizes) > _MOST_UNSORTED and not is_sorted(sizes))


def _may_number_rows(values: Array, stands_first: bool) -> bool:
    """Whole numbers that rise; or, before the sizes, few enough to be shuffled row numbers."""
    if (values % 1).any() or len({*values}) < len(values):
        return False
    rises = bool((np.diff(values) > 0).all())
    if stands_first:
        return rises or bool(values.max(initial=0) <= 2 * len(values))
    return rises and len(values) > 2


def _may_be_something_else(table: Table, column: int, size_column: int) -> bool:
    """Of a bare "number", "n", "x" or "volume": a row's number, a coordinate, a particle's own."""
    words = _core(table.heading(column))
    values, sizes = np.array(table.values(column)), np.array(table.values(size_column))
    is_data = ~np.isnan(values + sizes)
    values, sizes = values[is_data], sizes[is_data]
    has_positions = {"x", "y"} <= {*map(_core, table.header)}
    is_list, stands_first = has_positions or _lists_particles(sizes), column < size_column
    may_number = _may_number_rows(values, stands_first)
    with np.errstate(all="ignore"):
        grows = len(sizes) > 1 and np.corrcoef(np.log(values), np.log(sizes))[0, 1] > _OWN_VOLUME
    if words == "x":
        return has_positions or not is_whole(values)
    if re.fullmatch(r"(?:particle )?(?:numbers?|num)|n|particles", words):
        gap = _WIDEST_GAP_BEFORE if stands_first else _WIDEST_GAP_AFTER
        return is_list or (may_number and not (is_sorted(sizes) and (np.diff(values) > gap).all()))
    if re.fullmatch(r"counts?", words):  # of rows, or of a particle's pixels
        counts_rows = stands_first and bool((np.diff(values) == 1).all())
        return counts_rows or (is_list and (may_number or grows))
    if re.fullmatch(r"volumes?|vol|v|mass|wt|phi|φ", words):
        return is_list or (grows and not (is_whole(values) or has(SHARE, words)))
    return False


def _only_labels(table: Table, column: int) -> bool:
    """Whether a column beside a list of particles merely names or numbers them."""
    values = np.array(table.values(column))
    is_unnamed = not _amount_shown(table.heading(column))
    return bool(np.isnan(values).all() and is_unnamed) or _may_number_rows(values, column == 0)


def _cannot_tell(table: Table, what: str, advice: str) -> MissingColumnsError:
    return MissingColumnsError(
        f"{table.place}: cannot tell which column is {what}, as it has {table.headings}. {advice}"
    )


def size_roles(table: Table, given: Mapping[str, str]) -> Roles:
    """The roles that the user gave, and those that can be nothing else."""
    roles, title = assign_roles(table, [*SIZES, *AMOUNTS], given), words_of(table.title)
    for column in roles.unassigned():
        heading = table.heading(column)
        role = _size_shown(heading)
        is_explicit = has(r"diam\w*|d", words_of(heading))
        is_doubtful = role == "diameter" and not is_explicit and has("radius|radii", title)
        roles = roles.with_role(column, None if is_doubtful else role)
    if not (found := roles.find(*SIZES)):
        advice = (
            "Say so with --columns: diameter=2 for one particle a row, or with the amounts, as in "
            "diameter=1,number=3 or radius,volume"
        )
        raise _cannot_tell(table, "the size", advice)
    size_role, size = found
    others = [column for column in roles.unassigned() if column != size]
    possible = [column for column in others if not _may_be_something_else(table, column, size)]
    for column in possible:
        roles = roles.with_role(column, _amount_shown(table.heading(column), title))
    if not roles.find(*AMOUNTS) and not has(_WEIGHTED, title):
        for column in possible:
            if _is_plain_amount(table.heading(column)):
                roles = roles.with_role(column, "number")
    is_list = _lists_particles(np.array(table.values(size))) and all(
        _only_labels(table, column) for column in others
    )
    if roles.find(*AMOUNTS) or size_role in roles.assigned or not others or is_list:
        return roles
    named = f"{size_role}={size + 1}"
    advice = (
        f"Say --columns {named} for one particle a row, or add the amounts, as in "
        f"{named},number={others[-1] + 1} or {named},volume={others[-1] + 1}. An amount is that in "
        "one bin: not a running total, a density or an intensity"
    )
    raise _cannot_tell(table, "the amount of each size", advice)
