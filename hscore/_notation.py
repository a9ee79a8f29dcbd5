"""A value with its error, as physicists write it."""

import math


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
