"""Where the blocks of a file are: the header and the rows of each, and what separates cells."""

import collections
import itertools
import re
from collections.abc import Collection, Iterator, Sequence

import attrs

from hscore._tables.headings import is_known, is_subject
from hscore._tables.lines import (
    DELIMITERS,
    Line,
    count_numbers,
    is_wide_header,
    names_columns,
    split,
    states_something,
)
from hscore._tables.numbers import parse
from hscore._tables.text import UNSAVED

# How many rows decide the delimiter, and how many lines above them may hold the header.
_SAMPLE = 200
_PREFIX = re.compile(r"\s*(?:[^\W\d][\w ]*:\s|(?i:variables)\s*=|FIELDS\s)")
_NUMBERING = re.compile(r"(?<![^\s,;])(?:\d+[:)]|[(\[]\d+[)\]]) ?(?=[^\W\d])")
_NO_HEADER = re.compile(r"[^(]*[:=] \d|(?i:nan)$")
_PROSE = {"and", "are", "at", "for", "from", "is", "of", "the", "versus", "vs", "with", "="}


@attrs.frozen
class Layout:
    """One block. `header` is empty or has an entry for each of the `width` columns."""

    delimiter: str
    header: tuple[str, ...]
    width: int
    rows: tuple[Line, ...]
    header_line: int = 0
    skipped: tuple[Line, ...] = ()


@attrs.frozen(order=True)
class _Header:
    """A reading of one line as the header. Of two, the greater is the better."""

    is_recognised: bool
    fits: bool
    line: int
    cells: tuple[str, ...] = attrs.field(order=False)


def _sample(rows: Sequence[Line]) -> Sequence[Line]:
    return rows[:: 1 + len(rows) // _SAMPLE]


def _numeric_share(cells: Sequence[str]) -> float:
    filled = [cell for cell in cells if cell]
    return count_numbers(filled) / len(filled) if len(filled) > 1 else 0


def _has_only_decimal_commas(text: str) -> bool:
    """As in `0,1 fcc 1,2`, where cutting at the commas would also leave numbers."""
    words = text.split()
    return len(words) > 1 and all(parse(w) and w[-1] != "," for w in words if "," in w)


def _is_spaced_by_tabs(text: str) -> bool:
    """As in a row with two tabs in every gap, which stand for no empty cells."""
    return "\t\t" in text.strip() and not re.search(r"\S(?:\t| )\S", text)


def _delimiter(rows: Sequence[Line], above: Sequence[Line], named: Collection[str]) -> str:
    """The one that cuts the header and every row alike, or else leaves the most numbers."""
    sample = [row.text for row in _sample(rows)]
    marks = [one for one in DELIMITERS[:-1] if any(one in text for text in sample)]
    if "," in marks and all(map(_has_only_decimal_commas, sample)):
        marks.remove(",")
    if "\t" in marks and all(map(_is_spaced_by_tabs, sample)):
        marks.remove("\t")

    def merit(delimiter: str) -> tuple[bool, float]:
        table = [split(text, delimiter, keep_empty=True) for text in sample]
        headers = (split(line.text, delimiter, keep_empty=True) for line in above[-2:])
        widths = {len(cells) for cells in headers if names_columns(cells, named)}
        alike = all(len(cells) in widths and count_numbers(cells) > 1 for cells in table)
        # Beside any mark but a tab, spaces would agree only by chance.
        return alike and (delimiter != " " or marks == ["\t"]), sum(map(_numeric_share, table))

    return max([*marks, " "], key=merit)


def _width(rows: Sequence[Line], delimiter: str) -> int:
    """The longest row. Spaces also cut sentences into cells, and those must not count."""
    table = [split(row.text, delimiter) for row in rows]
    usual = collections.Counter(map(len, table)).most_common(1)[0][0]
    longer = (cells for cells in table if len(cells) > usual)
    return max([usual, *(len(c) for c in longer if delimiter != " " or _starts_with_data(c))])


def _starts_with_data(cells: Sequence[str]) -> bool:
    return bool(count_numbers(cells[:1])) and 2 * count_numbers(cells) >= len(cells)


def _joined(words: Sequence[str], width: int) -> list[str]:
    """Spaces also stand inside headings, such as "packing fraction"."""
    cells: list[str] = []
    for i, word in enumerate(words):
        surplus = len(cells) + len(words) - i > width
        if (
            cells
            and surplus
            and is_known(f"{cells[-1]} {word}")
            and not (is_known(cells[-1]) and is_known(word))
        ):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _splittings(text: str, delimiter: str, width: int, first_row: str) -> Iterator[list[str]]:
    """The ways to read a line as headings, the likeliest first.

    A header that holds the rows' delimiter is cut there and nowhere else, or its words could
    land over the wrong columns. Only tabs that merely align it are treated as spaces.
    """
    if delimiter != " " and delimiter in text:
        cells = split(text, delimiter)
        # Columns at the end may have empty headings.
        yield cells + split(text, delimiter, keep_empty=True)[len(cells) : width]
        if delimiter != "\t" or text.count("\t") == first_row.count("\t"):
            return
    for other in ("  ", " ", ",", "\t", ";"):
        cells = _joined(split(text, other), width) if other == " " else split(text, other)
        if other != " " or not _PROSE & {*cells}:
            yield cells


def _find_header(
    above: Sequence[Line], delimiter: str, width: int, first_row: Line, named: Collection[str]
) -> _Header | None:
    """The best of the lines above the rows. One of unknown names must fit, and come last."""
    lines = [line for line in above[-_SAMPLE:] if not line.is_blank]
    last = [x for x in lines if not (x.is_sentence or _NO_HEADER.match(x.text))][-1:]
    found = []
    for line in lines:
        prefix = _PREFIX.match(line.text)
        bare = _NUMBERING.sub("", line.text[prefix.end() if prefix else 0 :])
        readings = []
        for text in dict.fromkeys([line.text, bare]):
            for cells in _splittings(text, delimiter, width, first_row.text):
                wide = is_wide_header(cells)
                if not wide and (_numeric_share(cells) >= 0.5 or len(cells) < min(2, width)):
                    continue
                # "N 500" has the looks of a wide header, but is more likely a setting.
                recognised = (wide and len(cells) > 2) or names_columns(cells, named)
                fits = len(cells) == width or (wide and recognised)
                if recognised or (fits and line in last):
                    header = _Header(recognised, fits, line.number, tuple(cells))
                    readings.append((header, sum(map(is_known, cells))))
        if readings:
            found.append(max(readings)[0])
    return max(found, default=None)


def _opens_block(header: _Header, lines: Sequence[Line], changes_width: bool) -> bool:
    """Whether a line among the rows of a table is a new header, and not a remark or a bad row."""
    line, above = lines[header.line - 1], lines[header.line - 2]
    if header.is_recognised:
        return header.fits or not line.is_comment
    if states_something(line) or line.numbers:
        return False
    are_symbols = not any(re.search(r"[a-z]{3}", c) and not is_known(c) for c in header.cells)
    return changes_width or (are_symbols and above.is_blank)


def _sections(lines: Sequence[Line], fewest: int, named: Collection[str]) -> Iterator[range]:
    """The file cut at each header. A row is a line with at least `fewest` numbers."""
    start, previous, established = 0, None, False
    for i, line in enumerate(lines):
        if line.is_comment or line.numbers < fewest:
            continue
        gap = lines[0 if previous is None else previous + 1 : i]
        if gap and not all(one.is_blank for one in gap):
            delimiter = _delimiter([line], gap, named)
            width = len(split(line.text, delimiter))
            header = _find_header(gap, delimiter, width, line, named)
            if header and previous is not None:
                before = lines[previous]
                previous_width = len(split(before.text, _delimiter([before], [], named)))
                if not established or _opens_block(header, lines, width != previous_width):
                    yield range(start, header.line - 1)
                    start, established = header.line - 1, False
            established |= bool(header and header.is_recognised and header.fits)
        # Until then, the "rows" may be a title such as "run 3 of 5".
        established |= line.numbers > line.words
        previous = i
    if previous is not None:
        yield range(start, len(lines))


def _with_units(header: tuple[str, ...], below: Line, delimiter: str) -> tuple[str, ...] | None:
    """The header joined with a line of units, such as `(-) (-) (%)`, if that is one."""
    units = below.text.split() if delimiter == " " else split(below.text, delimiter)
    is_units = units and all(re.fullmatch(r"[(\[].*[)\]]|", unit) for unit in units)
    if not is_units or len(units) > len(header) or (delimiter == " " and len(units) < len(header)):
        return None
    pairs = itertools.zip_longest(header, units, fillvalue="")
    return tuple(f"{name} {unit}".strip() for name, unit in pairs)


def _is_row(line: Line, delimiter: str, width: int, is_labelled: bool, follows_row: bool) -> bool:
    """Data, however damaged, as against text that stands between or after the rows."""
    if line.is_all_numbers or line.text.startswith(UNSAVED):
        return True
    cells = split(line.text, delimiter)
    numbers = count_numbers(cells)
    if states_something(line) and line.numbers < 2:
        return False
    if delimiter == " ":
        has_data = _starts_with_data(cells) or (is_labelled and 2 * numbers >= len(cells))
        return has_data or (len(cells) == width and (follows_row or (is_labelled and numbers > 1)))
    return numbers > 0 or (len(cells) == width and follows_row)


def _parts(rows: Sequence[Line], lines: Sequence[Line]) -> Iterator[list[Line]]:
    """Rows under one header are still several blocks if a blank line and more stands between."""
    part = [rows[0]]
    for previous, row in itertools.pairwise(rows):
        if row.number - previous.number > 2 and any(
            not line.text.strip(" \t,;") for line in lines[previous.number : row.number - 1]
        ):
            yield part
            part = []
        part.append(row)
    yield part


def _first_row(candidates: Sequence[Line], delimiter: str, fewest: int) -> int:
    """Its index among the lines with numbers, which may begin with a title."""
    for i, line in enumerate(candidates):
        cells = split(line.text, delimiter)
        if count_numbers(cells) >= fewest and (delimiter != " " or _starts_with_data(cells)):
            return i
    return 0


def _first_damaged(above: Sequence[Line], delimiter: str, width: int) -> Line | None:
    """With no header, a damaged first row must be reported, and not taken for a title."""
    for line in above:
        cells = split(line.text, delimiter)
        if not line.is_comment and len(cells) == width and count_numbers(cells):
            return line
    return None


def _filled(layout: Layout, body: Sequence[Line], heading: str, is_labelled: bool) -> Layout:
    """The layout with the rows of `body`, and the text among them. `heading` may be repeated."""
    rows, skipped, follows_row = list[Line](), list[Line](), True
    for line in body:
        if line.is_comment or line.is_blank or line.text == heading:
            follows_row = follows_row and bool(line.text.strip())
            continue
        follows_row = _is_row(line, layout.delimiter, layout.width, is_labelled, follows_row)
        (rows if follows_row else skipped).append(line)
    return attrs.evolve(layout, rows=tuple(rows), skipped=tuple(skipped))


def _layouts(
    lines: Sequence[Line], section: range, fewest: int, named: Collection[str]
) -> list[Layout]:
    """The blocks under one header."""
    own = lines[section.start : section.stop]
    candidates = [line for line in own if line.numbers >= fewest and not line.is_comment]
    if not candidates:
        return []
    delimiter = _delimiter(candidates, lines[section.start : candidates[0].number - 1], named)
    candidates = candidates[_first_row(candidates, delimiter, fewest) :]
    first, width = candidates[0], _width(_sample(candidates), delimiter)
    above = lines[section.start : first.number - 1]
    # A line's number is also the index of the line below it.
    if found := _find_header(above, delimiter, width, first, named):
        with_units = _with_units(found.cells, lines[found.line], delimiter)
        layout = Layout(delimiter, with_units or found.cells, len(found.cells), (), found.line)
        start, heading = found.line + bool(with_units), lines[found.line - 1].text
    else:
        layout = Layout(delimiter, (), _width(candidates, delimiter), ())
        start, heading = (_first_damaged(above, delimiter, width) or first).number - 1, ""
    is_labelled = not count_numbers(split(first.text, delimiter)[:1])
    whole = _filled(layout, lines[start : section.stop], heading, is_labelled)
    if not whole.rows:
        return []
    *earlier, last = (tuple(part) for part in _parts(whole.rows, lines))
    return [*(attrs.evolve(layout, rows=part) for part in earlier), attrs.evolve(whole, rows=last)]


def _is_table(layout: Layout) -> bool:
    """As against sentences that happen to hold numbers."""
    known = [i for i, name in enumerate(layout.header) if is_subject(name)]
    for row in layout.rows[:_SAMPLE]:
        cells = split(row.text, layout.delimiter)
        under_known = [cells[i] for i in known] if len(cells) == layout.width else []
        if row.is_all_numbers or (under_known and count_numbers(under_known) >= min(2, len(known))):
            return True
        if layout.header and layout.delimiter != " " and count_numbers(cells) > 1:
            return True
    return False


def find_layouts(lines: Sequence[Line], named: Collection[str] = ()) -> list[Layout]:
    """Every block of a file. `named` holds, in lower case, the headings that the user gave."""
    found: list[Layout] = []
    for fewest in (2, 1):  # a single column counts only in a file that has nothing wider
        sections = _sections(lines, fewest, named)
        layouts = [one for part in sections for one in _layouts(lines, part, fewest, named)]
        tables = {one.header_line for one in layouts if _is_table(one)}
        if tables:
            return [one for one in layouts if one.header_line in tables]
        found = found or layouts * (fewest == 2)
    return found
