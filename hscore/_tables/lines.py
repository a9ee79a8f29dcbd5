"""What one line of a file is, and how it splits into cells."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence

import attrs

from hscore._tables.headings import error_in, index_in, is_known, is_subject, plain, role_of
from hscore._tables.numbers import normalise, parse

DELIMITERS = ("\t", ";", ",", "|", "&", " ")
# A spreadsheet's errors, such as #DIV/0! and #N/A, are bad cells and not comments.
_MARK = r"(?!#(?:N/A|[A-Z/0]+[!?]))(?:#+!?|%+|!+|//)"
_COMMENT = re.compile(rf'\s*("?){_MARK}')
# A remark may follow the cells of a row. The # of "run #3" or "Particle #," starts none.
_REMARK = re.compile(rf"(?!(?<=[A-Za-z]) #[\d,;\t])\s{_MARK}(?<!%).*")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^\s()\[\]]*[)\]](?=\s|$))?)')
_PADDING = re.compile(r"[\s']")
_TOKEN = re.compile(r"(?:\(\d+,\d+\)|[^\s,;|&\"'])+")
_PLAIN_NUMBER = r"[+-]?+\d++\.?+\d*+(?:\(\d++\))?+(?:[eE][+-]?+\d++)?+"
_PLAIN_ROW = re.compile(rf"[ \t]*+{_PLAIN_NUMBER}(?:[ \t,;]++{_PLAIN_NUMBER})++[ \t,;]*+", re.ASCII)
_VALUE = r"[^\s,;\"]+(?:,\d+(?![.\d]))*"
_PAIR = re.compile(rf"(?<![\w^*])[^\W\d][\w*]*+\s*[=:]\s*{_VALUE}")
_STARTS_WITH_KEY = re.compile(r'[ \t"]*[^\W\d][\w*]*(?:(?: \w+){0,3}\s*=|\s*:)')
_LONGEST_KEY = 60
_KEY = re.compile(r"(?:[\w\\{}*/^-]+ ){0,2}[\w\\{}*/^-]+$")
# The value, past any chain as in "sigma = kT = 1", and with its factors as in "4 x 8^3".
_STATED = re.compile(
    rf"[\s,;\"]*(?:[^\W\d]\w*\s*=\s*)*({_VALUE}(?: ?[x×*^] ?\d[^\s,;\"]*| \d{{3}}\b(?![.,]\d))*)"
)
_NEXT_VALUE = re.compile(r"\s*(?:to|and|or|-)\s*\d|[\s,;]*\d[\d.]*+(?: ([a-z]+))?")
# A setting with no sign: "dimension 2", or two cells of a spreadsheet.
_UNSIGNED = re.compile(r'[\s,;"]*([^\W\d]\w*)[\s,;"]+(\d[\d.,eE^+-]*?)[\s,;"]*')
# A sentence has a verb or a pronoun, ends with a full stop, or runs on for six words past a value.
# A caption is none, and nor is a line on which a bare list of settings is set off from the words.
_LIST = r"(?:\s*[\w*]+\s*=\s*[^\s,;]+\s*(?:[,;#]|$))+"
_SENTENCE = re.compile(
    rf"(?i)(?!\W*(?:caption|table \w+[.:])|[^=]*[,;.]{_LIST}$|{_LIST})(?=.*[a-z]{{2}} [a-z]{{2}})"
    r"(?:.*[.!?]\W*$|.*\b(?:is|are|was|were|be|been|has|have|had|we|not|than|unlike)\b"
    r"|[^=]*[a-z] \w+ ?= ?\S+(?: [a-z-]+,?){6})"
)


@attrs.frozen
class Setting:
    """What a line such as `N = 500` says. `several` holds the rest of `N = 500, 4000`."""

    key: str
    value: str
    line: int
    several: str = ""


@attrs.frozen
class Line:
    """A line without its markup, its comment mark, or the remark after its cells."""

    number: int
    text: str
    is_comment: bool = False
    numbers: int = 0
    words: int = 0

    @property
    def is_blank(self) -> bool:
        """Empty, or a rule."""
        return not (self.numbers or self.words)

    @property
    def is_all_numbers(self) -> bool:
        return self.numbers > 0 and not (self.words or self.is_comment)

    @property
    def is_sentence(self) -> bool:
        return bool(_SENTENCE.match(self.text))


def split(text: str, delimiter: str, keep_empty: bool = False) -> list[str]:
    """The cells, less any empty ones at the end. The delimiter "  " is two or more spaces."""
    if delimiter == " ":
        is_simple = not ('"' in text or " (" in text or " [" in text)
        cells = text.split() if is_simple else [a or b for a, b in _WORD.findall(text)]
    elif delimiter == "  ":
        cells = re.split(r"\s{2,}|\t", text.strip())
    elif delimiter == "|":
        cells = text.strip().removeprefix("|").removesuffix("|").split("|")
    elif '"' in text:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = text.split(delimiter)
    if _PADDING.search(text):
        cells = [cell.strip().strip("'") for cell in cells]
    while cells and not (cells[-1] or keep_empty):
        cells.pop()
    return cells


def count_numbers(cells: Sequence[str]) -> int:
    """A label such as B_3, which starts a row of coefficients, counts as its number."""
    label = bool(cells) and cells[0][:1] in ("b", "B") and index_in(cells[0], "n") is not None
    return label + sum(parse(cell) is not None for cell in cells)


def is_wide_header(cells: Sequence[str]) -> bool:
    """d followed by orders, or n followed by dimensions."""
    role = role_of(cells[0]) if cells else None
    if role not in ("d", "n"):
        return False
    labels = [cell for cell in cells[1:] if cell and not error_in(cell)]
    return bool(labels) and all(index_in(cell, "n" if role == "d" else "d") for cell in labels)


def names_columns(cells: Sequence[str], named: Collection[str]) -> bool:
    """Two known headings, one of which a table can be about. `named` are those the user gave."""
    known = [cell for cell in cells if is_known(cell) or cell.lower() in named]
    return len(known) >= 2 and any(is_subject(cell) or cell.lower() in named for cell in known)


def classify(number: int, raw: str, named: Collection[str] = ()) -> Line:
    """Count a line's numbers and words, whatever separates them. A header's are all words."""
    if _PLAIN_ROW.fullmatch(raw):
        return Line(number, raw, numbers=2)  # at least; the count matters only against words
    text = normalise(raw)
    if comment := _COMMENT.match(text):
        text = comment[1] + text[comment.end() :].lstrip(" ")
    else:
        text = _REMARK.sub("", text)
    rest, pairs = _PAIR.subn("", re.sub(r"\\[a-z]+(?:\{[^{}]*\})+", "", text))
    tokens = [token for token in _TOKEN.findall(rest) if re.search(r"\w", token)]
    numbers = count_numbers(tokens)
    words = len(tokens) + pairs - numbers
    if words and (is_wide_header(tokens) or (words > numbers and names_columns(tokens, named))):
        numbers, words = 0, numbers + words
    return Line(number, text, bool(comment), numbers, words)


def states_something(line: Line) -> bool:
    """Whether it starts as `key = value` does, known key or not."""
    return bool(_STARTS_WITH_KEY.match(line.text))


def _role_of_key(key: str) -> str | None:
    """As for a heading, but that sigma is the diameter, and only a capital N counts particles."""
    if key == "N":
        return "N"
    return "sigma" if plain(key) == "sigma" else role_of(key)


def settings_in(text: str, number: int) -> Iterator[tuple[str, Setting]]:
    """The role and the setting of each `key = value` or `key: value`. Any key is a role."""
    if unsigned := _UNSIGNED.fullmatch(text):
        text = f"{unsigned[1]} = {unsigned[2]}"
    for sign in re.finditer(r"[=:]", text):
        before = _KEY.search(text[: sign.start()].rstrip()[-_LONGEST_KEY:])
        stated = _STATED.match(text, sign.end())
        if not (before and stated):
            continue
        words = (before[0].lstrip("-* ") or "-").split()  # less the bullet of a list
        # The key is the most words that mean something, unless they end a formula: P / kT.
        keys = [" ".join(words[i:]) for i in range(len(words)) if words[i - 1 : i] != ["/"]]
        key = next(filter(_role_of_key, keys), words[-1])
        value = stated[1].rstrip(".`" if "(" in stated[1] else ".`)]}")
        role = _role_of_key(key) or plain(key)
        if role != "d" or value.isdecimal():
            # "N = 500, 4000 particles" is a list, and "N = 500, 10 runs" is not.
            more = _NEXT_VALUE.match(text, stated.end())
            is_list = more and (more[1] in (None, "and", "or") or role_of(more[1]) == role)
            yield role, Setting(key, value, number, text[stated.end() :] if is_list else "")
