"""Where the header and the rows of a table are, and how its cells are separated."""

import csv
import re
from collections.abc import Collection

from hscore._files.names import index_in, role_of
from hscore._files.numbers import parse

_DELIMITERS = ("\t", ";", ",", "|", "&", " ")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^\s()\[\]]*[)\]](?=\s|$))?)')
# A spreadsheet's errors, such as #DIV/0! and #N/A, are bad cells and not comments.
_MARK = r"(?!#(?:N/A|[A-Z/0]+[!?]))(?:#+|%+|!+|//)"
COMMENT = re.compile(rf'\s*"?{_MARK}')
REMARK = re.compile(rf"\s{_MARK}(?<!%).*")
SETTING = re.compile(r"(?<![\w^])([^\W\d][\w*]*)\s*[=:]\s*([^\s,;\"]+(?:,\d+)?)")


def split(line: str, delimiter: str) -> list[str]:
    """The cells, less any empty ones at the end."""
    line = line.rstrip().removesuffix("\\\\")
    if delimiter == " ":
        cells = [quoted or word for quoted, word in _WORD.findall(line)]
    elif delimiter == "  ":
        cells = re.split(r"\s{2,}|\t", line.strip())
    else:
        line = line.strip().removeprefix("|") if delimiter == "|" else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def numeric_share(cells: list[str]) -> float:
    filled = [cell for cell in cells if cell]
    return sum(parse(cell) is not None for cell in filled) / len(filled) if len(filled) > 1 else 0


def choose_delimiter(lines: list[str]) -> str:
    """The one that leaves the most numbers."""
    sample = [line for line in lines if line.strip() and not COMMENT.match(line)][-200:]
    return max(_DELIMITERS, key=lambda one: sum(numeric_share(split(s, one)) for s in sample))


def is_wide_header(cells: list[str]) -> bool:
    """d followed by orders, or n followed by dimensions."""
    role = role_of(cells[0]) if cells else None
    labels = [cell for cell in cells[1:] if role_of(cell) != "error"]
    across = "n" if role == "d" else "d"
    return role in ("d", "n") and bool(labels) and all(index_in(c, across) for c in labels)


def looks_like_row(cells: list[str]) -> bool:
    """Two or more numbers, which are not the values of `key = value` pairs."""
    numbers = sum(parse(cell) is not None for cell in cells)
    return numbers >= 2 and not any(cell.endswith(("=", ":")) for cell in cells)


def is_row(line: str, cells: list[str]) -> bool:
    return looks_like_row(cells) and not (COMMENT.match(line) or is_wide_header(cells))


def _joined(words: list[str], width: int) -> list[str]:
    """Spaces also stand inside headings, such as "packing fraction"."""
    cells: list[str] = []
    for i, word in enumerate(words):
        if cells and len(cells) + len(words) - i > width and _is_one_heading(cells[-1], word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _is_one_heading(first: str, second: str) -> bool:
    return bool(role_of(f"{first} {second}")) and not (role_of(first) and role_of(second))


def find_header(
    above: list[str], delimiter: str, width: int, named: Collection[str]
) -> tuple[int, list[str]]:
    """The index and cells of the best heading among the lines above the rows; -1 if none."""
    best: tuple[tuple[bool, bool, int, int], list[str]] = ((False, False, -1, 0), [])
    last = max((i for i, line in enumerate(above) if re.search(r"\w", line)), default=-1)
    for i, line in list(enumerate(above))[-200:]:
        marker = COMMENT.match(line)
        text = line[marker.end() :].lstrip(" ") if marker else line
        if marker and '"' in marker[0]:
            text = '"' + text
        for one in dict.fromkeys([delimiter, "  ", " ", ",", "\t", ";"]):
            cells = _joined(split(text, one), width) if one == " " else split(text, one)
            known = sum(bool(role_of(cell)) or cell.lower() in named for cell in cells)
            wide = is_wide_header(cells)
            if not wide and (numeric_share(cells) >= 0.5 or "=" in cells or len(cells) < 2):
                continue
            fits = len(cells) == width or wide
            score = (known >= 2 or wide, fits, i, known)
            if (score[0] or (fits and i == last)) and score > best[0]:
                best = score, cells
    return best[0][2], best[1]
