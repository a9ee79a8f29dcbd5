"""Users' text, made safe to print."""

import csv
import io
import unicodedata
from collections.abc import Mapping, Sequence

# Signs that have no decomposition into ASCII, as a physicist would type them.
_TYPED = {
    "−": "-", "–": "-", "—": "--", "±": "+/-", "×": "x", "·": "*", "⁄": "/", "√": "sqrt",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∞": "inf", "→": "->", "Σ": "sum",
    "‘": "'", "’": "'", "′": "'", "“": '"', "”": '"', "″": "''", "λ": "lambda", "ß": "ss",
}  # fmt: skip


def printable(text: object) -> str:
    """One line with no control character, which can steer no terminal and end no comment."""
    return "".join(c if c.isprintable() else _stand_in(c) for c in str(text))


def _stand_in(character: str) -> str:
    is_stray_byte = unicodedata.category(character) == "Cs"  # of a file name that is not UTF-8
    return "?" if is_stray_byte else " "


def spelled(character: str) -> str:
    """A character in ASCII, for a stream that lacks it: χ as chi, ² as ^2, ó as o."""
    if character in _TYPED:
        return _TYPED[character]
    name = unicodedata.name(character, "")
    plain = unicodedata.normalize("NFKD", character)
    if plain != character:
        mark = {"SUPERSCRIPT": "^", "SUBSCRIPT": "_"}.get(name.partition(" ")[0], "")
        return mark + "".join(spelled(c) for c in plain if not unicodedata.combining(c))
    if name.startswith("GREEK"):
        letter = name.rpartition(" ")[2]
        return letter.capitalize() if character.isupper() else letter.lower()
    return character.encode("ascii", "backslashreplace").decode()


def _for_spreadsheets(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    if not isinstance(value, str) or not value.lstrip().startswith(("=", "+", "-", "@")):
        return value
    try:
        float(value)
    except ValueError:
        return f"'{value}"
    return value


def csv_text(rows: Sequence[Mapping[str, object]]) -> str:
    """The rows under the keys of the first, with every digit."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([map(_for_spreadsheets, row) for row in rows[:1]])
    writer.writerows(map(_for_spreadsheets, row.values()) for row in rows)
    return text.getvalue()
