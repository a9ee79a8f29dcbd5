"""The mean of a correlated time series, its error, and whether the series drifts."""

import math

import attrs
import numpy as np

from hscore._numerics.blocking import block_error
from hscore._numerics.types import Array

# With fewer blocks the error is itself too uncertain to judge by.
_FEWEST_BLOCKS = 5
_SHORTEST = 20
# How often a steady series may be said to drift: as often as a normal value passes three sigma.
_FALSE_ALARM = 0.0027


@attrs.frozen
class Average:
    """`error` is NaN if the series is too short for its correlation time.

    `drift` is the second half's mean less the first's where that is beyond chance, or else 0.
    """

    mean: float
    error: float
    blocks: int
    drift: float


def _blocking(series: Array) -> tuple[float, int, bool]:
    """The error of the mean, the number of blocks that gave it, and whether they are long enough.

    The length is the least B with B³ > 2n (error_B/error_1)⁴, as in Lee et al., Phys. Rev. E 83,
    066706 (2011).
    """
    n = len(series)
    naive = float(series.std(ddof=1)) / math.sqrt(n)
    length, longest = 1, n // _FEWEST_BLOCKS
    while True:
        count = n // length
        kept = series[n - count * length :]
        error = block_error(kept - kept.mean(), count) / math.sqrt(len(kept) * n)
        is_enough = length**3 * naive**4 > 2 * n * error**4
        if is_enough or length == longest:
            return error, count, is_enough
        length = min(math.ceil(1.2 * length), longest)


def _drift(series: Array) -> float:
    """The noise comes from the second half, less its trend, where a drift inflates it least."""
    from scipy.special import stdtr

    first, second = np.array_split(series, 2)
    time = np.arange(len(second))
    noise, blocks, _ = _blocking(second - np.polynomial.Polynomial.fit(time, second, 1)(time))
    freedom = blocks - 2
    noise = math.sqrt(2 * (blocks - 1) / freedom) * noise + 1e-12 * abs(float(second.mean()))
    change = float(second.mean() - first.mean())
    return change if 2 * stdtr(freedom, -abs(change) / noise) < _FALSE_ALARM else 0.0


def average(series: Array) -> Average:
    mean = float(series.mean())
    if len(series) < _SHORTEST or not np.ptp(series):
        return Average(mean, math.nan, 0, 0.0)
    error, blocks, is_enough = _blocking(series)
    # An error found from a few blocks leaves Student's t, which is this much wider than normal.
    widening = math.sqrt((blocks - 1) / (blocks - 3))
    return Average(mean, widening * error if is_enough else math.nan, blocks, _drift(series))
