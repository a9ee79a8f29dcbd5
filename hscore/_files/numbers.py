"""Numbers as this field writes them: 1.2397(69), 7.5(2)x10^-3, 1.24 ± 0.01, 1.0D-03."""

import math
import re
import unicodedata

_DASHES = str.maketrans("−–‐", "---")
_DECIMAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_POWER = r"(?:[eEdD]([+-]?\d{1,4}))?"
_NUMBER = re.compile(
    rf"([+-]?{_DECIMAL})(?:\(({_DECIMAL})\))?{_POWER}(?:±({_DECIMAL}){_POWER})?", re.ASCII
)
_SCALED_PAIR = re.compile(rf"\(([+-]?{_DECIMAL})±({_DECIMAL})\)([eEdD][+-]?\d+)")
_TIMES_TEN = re.compile(
    r"(?<=[\d)]) ?(?:[xX×*·]|\\times|\\cdot) ?10(?:\^|\*\*)"
    r"(?:\{([+-]?\d+)\}|\(([+-]?\d+)\)|([+-]?\d+))"
)
MISSING = {"", "-", "--", "---", "—", "nan", "na", "n/a", "#n/a", "null", "none", "?"}


def normalise(line: str) -> str:
    """The line with each number in one piece and in ASCII, but for ±."""
    line = re.sub(r"(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺])", "^", line)
    line = unicodedata.normalize("NFKC", line).translate(_DASHES)
    line = re.sub(r"\$([^$]*)\$", lambda formula: formula[1].replace(" ", ""), line)
    line = re.sub(r"\+/-|\+-|\\pm", "±", line)
    line = re.sub(r"(?<=[\d)]) *± *(?=[\d.])", "±", line)
    line = re.sub(r"(?<=\d) (?=\(\d+\))", "", line)
    return _TIMES_TEN.sub(lambda match: f"e{match[match.lastindex or 0]}", line)


def parse(cell: str) -> tuple[float, float] | None:
    """The value and its error (NaN if it has none), or None if the cell is no number."""
    match = _NUMBER.fullmatch(_SCALED_PAIR.sub(r"\1\3±\2\3", cell) if "(" in cell[:1] else cell)
    if not match:
        return None
    digits, bracket, power, error, error_power = (
        (part or "").replace(",", ".") for part in match.groups()
    )
    if bracket and error:
        return None
    value, spread = float(f"{digits}e{power or 0}"), math.nan
    if bracket:  # it counts in the last digits, unless it has a point of its own
        places = 0 if "." in bracket else len(digits.partition(".")[2])
        spread = float(f"{bracket}e{int(power or 0) - places}")
    elif error:
        spread = float(f"{error}e{error_power or 0}")
    return (value, spread) if math.isfinite(value) and not math.isinf(spread) else None
