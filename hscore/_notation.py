"""Values, errors and counts, as physicists write them."""

import math

import numpy as np

# A relative error below this is rounding.
EXACT = 1e-12


def bracketed(value: float, error: float) -> str:
    """6.9413(2), with two digits if the first is 1. An unknown error is (?); none, no bracket."""
    if not math.isfinite(value):
        return str(value)
    if not math.isfinite(error):
        return f"{value:.8g}(?)"
    if error <= 1e-14 * abs(value):
        return f"{value:.8g}"
    leading, _, exponent = f"{error:.1e}".partition("e")
    last = int(exponent) - (leading[0] == "1")
    digits = round(error / 10.0**last)
    size = math.floor(math.log10(max(abs(value), error)))
    power = size if last > 0 or size < -4 else 0
    mantissa = f"{value / 10.0**power:.{max(power - last, 0)}f}({digits})"
    return mantissa + (f"e{power}" if power else "")


def percent(share: float) -> str:
    """A relative error with two significant digits."""
    if math.isnan(share):
        return "–"
    if share < EXACT:
        return "exact"
    if share >= 10:
        return "> 1000 %"
    return f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')} %"


def counted(count: int, noun: str) -> str:
    """1 row, 2 rows."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
