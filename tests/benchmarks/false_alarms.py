"""How often `check` fails a correct time series, and how often it can judge one.

    python tests/benchmarks/false_alarms.py [SERIES]

The constants in hscore/_numerics/averaging.py were chosen on the correlations 0, 0.5, 0.7, 0.75,
0.85, 0.97, 0.985 and above 0.99: alone, under white noise and as running means. Those here are
others. The reference is exact, which is the worst case.
"""

import sys

import numpy as np
from scipy import signal, special

from hscore._numerics.averaging import average, is_running_mean, samples_of
from hscore._numerics.significance import FALSE_ALARM

ROWS = (30, 50, 100, 300, 1000)
LIMIT = -special.ndtri(FALSE_ALARM / 4)  # the standard errors at which one point fails
rng = np.random.default_rng(2)


def correlated(shape, correlation):
    """Of variance 1 from the first row on."""
    kicks = rng.standard_normal(shape)
    kicks[:, 1:] *= np.sqrt(1 - correlation**2)
    return signal.lfilter([1], [1, -correlation], kicks)


def running(series):
    return np.cumsum(series, axis=1) / np.arange(1, series.shape[1] + 1)


KINDS = {
    **{
        f"correlation {c}": lambda s, c=c: correlated(s, c) for c in (0.1, 0.3, 0.6, 0.8, 0.9, 0.99)
    },
    "running mean, 0.3": lambda s: running(correlated(s, 0.3)),
    "running mean, 0.8": lambda s: running(correlated(s, 0.8)),
    "half white, half 0.8": lambda s: correlated(s, 0) + correlated(s, 0.8),
    "nine tenths white, a tenth 0.9": lambda s: 3 * correlated(s, 0) + correlated(s, 0.9),
    "a fifth white, four fifths 0.95": lambda s: correlated(s, 0) + 2 * correlated(s, 0.95),
}


def rates(series):
    """The shares that fail, and that are judged at all."""
    result = average(np.where(is_running_mean(series)[:, None], samples_of(series), series))
    error = np.where(result.drift, np.nan, result.safe_error())
    return np.mean(abs(result.mean) > LIMIT * error), np.mean(~np.isnan(error))


if __name__ == "__main__":
    count, batch = int(sys.argv[1]) if sys.argv[1:] else 20_000, 1000
    print(f"Per cent of {count} series that fail (and that are judged)")
    print("| rows |", " | ".join(map(str, ROWS)), "|")
    for name, make in KINDS.items():
        cells = []
        for rows in ROWS:
            shares = [rates(make((batch, rows))) for _ in range(count // batch)]
            cells.append("{:.2f} ({:.0f})".format(*100 * np.mean(shares, axis=0)))
        print(f"| {name} |", " | ".join(cells), "|")
