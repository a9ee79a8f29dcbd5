"""Numbers as this field writes them: 1.2397(69), 7.5(2)x10^-3, 1.24 ± 0.01, 1.0D-03."""

import html
import math
import re
import unicodedata

MISSING = {"", "-", "--", "---", "—", "nan", "na", "n/a", "#n/a", "null", "none", "?"}
_DASHES = str.maketrans("−–‐‑", "----")
_DECIMAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_POWER = r"(?:[eEdD]([+-]?\d{1,4}))?"
_PLAIN = re.compile(r"[+-]?\d+\.?\d*(?:[eE][+-]?\d{1,2})?", re.ASCII)
_NUMBER = re.compile(
    rf"([+-]?{_DECIMAL})(?:\(({_DECIMAL})\)|\.\.\.)?{_POWER}(?:±({_DECIMAL}){_POWER}(%)?)?",
    re.ASCII,
)
_SCALED_PAIR = re.compile(rf"\(([+-]?{_DECIMAL})±({_DECIMAL})\)([eEdD][+-]?\d+)")
_TIMES_TEN = re.compile(
    r"(?<=[\d).]) ?(?:[xX×*·]|\\times|\\cdot) ?10(?:\^|\*\*)"
    r"(?:\{([+-]?\d+)\}|\(([+-]?\d+)\)|([+-]?\d+))"
)
# A line with none of these is left as it is, which spares long files most of the work.
_UNUSUAL = re.compile(r"[^\w\s.,;|+-]|[^\0-\x7f]|\+-")
_BRACED = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*\{{(\d\d?)\}}\s*{_BRACED}\s*{_BRACED}")
_STYLED = re.compile(rf"\\(?:textbf|textit|emph|mathbf|num|tablenum)\s*{_BRACED}")
_RULES = re.compile(r"\\(?:hline|(?:top|mid|bottom|col)rule)\b|\\\\(?:\[[^\]]*\])?\s*(?:%.*)?$")


def _compatible(line: str) -> str:
    """Full-width and other variant characters as plain ones.

    A raised, lowered or circled digit keeps a mark, so that it cannot pass for one more digit.
    """
    line = re.sub(r"(?<=\d)[\u2009\u202f](?=\d)", r"\\,", line)
    line = re.sub(r"[⁰¹²³⁴-⁹⁻⁺①-⒛]+", r"^\g<0>", line)
    line = re.sub(r"[₀-₉]+", r"_\g<0>", line)
    return unicodedata.normalize("NFKC", line).translate(_DASHES)


def _without_latex(line: str) -> str:
    """A heading that spans columns is repeated over each."""
    line = _MULTICOLUMN.sub(lambda match: " & ".join([match[3]] * int(match[1])), line)
    line = _RULES.sub("", _STYLED.sub(r"\1", line))
    line = re.sub(r"(?<=\d)\\,(?=\d)|\\phantom\{[^{}]*\}", "", line)
    line = re.sub(r"\\[lc]?dots\b", "...", line)
    return line.replace("\\%", "%").replace("\\pm", "±")


def normalise(line: str) -> str:
    """The line without markup, and with each number in one piece and in ASCII, but for ±."""
    if not _UNUSUAL.search(line):
        return line
    line = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), line)
    if not line.isascii():
        line = _compatible(line)
    if "\\" in line:
        line = _without_latex(line)
    line = re.sub(r"\$([^$]*)\$", lambda formula: formula[1].replace(" ", ""), line)
    line = re.sub(r"(?<![^\s|])\*\*([^*|]+)\*\*", r"\1", line)
    line = re.sub(r"\+/-|\+-", "±", line)
    line = re.sub(r"(?<=[\d)]) *± *(?=[\d.])", "±", line)
    line = re.sub(r"(?<=\d) (?=\(\d+\)|%\s*(?:[,;|&\t\"]|$))", "", line)
    return _TIMES_TEN.sub(lambda match: f"e{match[match.lastindex or 0]}", line)


def parse(cell: str) -> tuple[float, float] | None:
    """The value and its error (NaN if it has none), or None if the cell is no number."""
    if len(cell) < 100 and _PLAIN.fullmatch(cell):
        return float(cell), math.nan
    if cell.endswith("%") and _NUMBER.fullmatch(share := f"{cell[:-1]}e-2") and "±" not in cell:
        cell = share
    match = _NUMBER.fullmatch(_SCALED_PAIR.sub(r"\1\3±\2\3", cell) if "(" in cell[:1] else cell)
    if not match:
        return None
    groups = match.groups("")
    digits, bracket, power, error, error_power, percent = (
        [part.replace(",", ".") for part in groups] if "," in cell else groups
    )
    if bracket and error:
        return None
    value, spread = float(f"{digits}e{power or 0}"), math.nan
    if bracket:  # it counts in the last digits, unless it has a point of its own
        places = 0 if "." in bracket else len(digits.partition(".")[2])
        spread = float(f"{bracket}e{int(power or 0) - places}")
    elif error:
        spread = float(f"{error}e{error_power or 0}") * (abs(value) / 100 if percent else 1)
    return (value, spread) if math.isfinite(value) and not math.isinf(spread) else None
