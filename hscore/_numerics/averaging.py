"""The mean of a correlated time series, its error, and whether the series drifts.

The amplitudes of a steady series' slowest cosines are independent, and have the variance of its
sum. So k of them give the mean an error with k degrees of freedom (Müller, J. Econometrics 141,
1331, 2007). Every function takes time along the last axis, and any number of series before it.
"""

import math

import attrs
import numpy as np
from scipy import fft, special

from hscore._numerics.significance import FALSE_ALARM
from hscore._numerics.types import Array

_SHORTEST = 20
# With fewer cosines the error is itself too uncertain to judge by.
_FEWEST_COSINES = 4
# A cosine counts as slow if its half wave spans this many independent samples.
_SAMPLES_PER_COSINE = 3.5
# A short series may look uncorrelated by chance, so its correlation is raised by so many errors.
_CAUTION = 2.0
# A rise of the spectrum that is less likely than this shows a slower process under the fast one.
_RISE_BY_CHANCE = 0.1
# A weak, slow process can hide in a short series. Only its slowest cosines feel it.
_ROWS_PER_COSINE = 12
# A running mean is told by the logarithm of its odds, and by being at least this smooth.
_RUNNING_LOG_ODDS, _RUNNING_CORRELATION = 2.0, 0.3


@attrs.frozen(eq=False)
class Average:
    """`error` has `freedom` degrees of freedom. It is NaN if the series is too short.

    `drift` is the second half's mean less the first's where that is beyond chance, or else 0.
    """

    mean: Array
    error: Array
    freedom: Array
    drift: Array

    def safe_error(self, among: int = 1) -> Array:
        """Widened for its own error: judged as normal `among` so many, it fails no more often."""
        tail = FALSE_ALARM / 4 / among  # of each sign, and for each of a verdict's two tests
        return np.asarray(self.error * special.stdtrit(self.freedom, tail) / special.ndtri(tail))


def _correlation(series: Array) -> Array:
    """Of each row with the next."""
    centred = series - series.mean(axis=-1, keepdims=True)
    products = (centred[..., 1:] * centred[..., :-1]).sum(axis=-1)
    return np.asarray(products / (centred**2).sum(axis=-1))


def _independent_samples(series: Array) -> Array:
    """A lower bound."""
    rows = series.shape[-1]
    at_most = np.tanh(np.arctanh(_correlation(series)) + _CAUTION / math.sqrt(rows))
    return np.asarray(np.nan_to_num(rows * (1 - at_most) / (1 + at_most)))


def _slow_power(series: Array, first: int = 1) -> tuple[Array, Array]:
    """The mean square of the slow cosines from the `first` on, and how many they are."""
    summed = np.cumsum(fft.dct(series, norm="ortho")[..., first:] ** 2, axis=-1)

    def total(count: Array) -> Array:
        index = np.maximum(count, 1).astype(int)[..., None] - 1
        return np.take_along_axis(summed, index, axis=-1)[..., 0]

    rows = series.shape[-1]
    most = max(_FEWEST_COSINES, min(math.isqrt(rows), rows // _ROWS_PER_COSINE))
    count = np.minimum(_independent_samples(series) // _SAMPLES_PER_COSINE, most)
    fewer = count // 2
    while (fewer >= _FEWEST_COSINES).any():
        rest = count - fewer
        rise = (total(fewer) / fewer) / ((total(count) - total(fewer)) / rest)
        rises = (fewer >= _FEWEST_COSINES) & (special.fdtrc(fewer, rest, rise) < _RISE_BY_CHANCE)
        count, fewer = np.where(rises, fewer, count), fewer // 2
    enough = np.maximum(count, _FEWEST_COSINES)
    return total(enough) / enough, count


def _drift(series: Array) -> Array:
    """The noise comes from the second half, less its trend, where a drift inflates it least."""
    first, second = np.array_split(series, 2, axis=-1)
    time = np.linspace(-1, 1, second.shape[-1])
    slope = second @ time / (time @ time)
    # The trend takes the slowest cosine with it.
    power, count = _slow_power(second - slope[..., None] * time, first=2)
    noise = np.sqrt(2 * power / len(time)) + 1e-12 * abs(second.mean(axis=-1))
    change = second.mean(axis=-1) - first.mean(axis=-1)
    chance = 2 * special.stdtr(np.maximum(count, _FEWEST_COSINES), -abs(change) / noise)
    return np.where(chance < FALSE_ALARM, change, 0.0)


@np.errstate(all="ignore")
def average(series: Array) -> Average:
    mean, rows = series.mean(axis=-1), series.shape[-1]
    if rows < _SHORTEST:
        return Average(mean, math.nan * mean, 0 * mean, 0 * mean)
    power, count = _slow_power(series)
    is_known = (count >= _FEWEST_COSINES) & (np.ptp(series, axis=-1) > 0)
    return Average(mean, np.where(is_known, np.sqrt(power / rows), math.nan), count, _drift(series))


@np.errstate(all="ignore")
def is_running_mean(series: Array) -> Array:
    """Whether the step to row k more likely shrinks as 1/k than keeps its size.

    The first tenth does not count, since any run may start with large steps.
    """
    rows = series.shape[-1]
    if rows < _SHORTEST:
        return np.full(series.shape[:-1], False)
    steps, k = abs(np.diff(series))[..., rows // 10 :], np.arange(2, rows + 1)[rows // 10 :]
    # Steps are given exponential distributions, which one wild step sways less than normal ones.
    gain = np.log(steps.mean(axis=-1) / (k * steps).mean(axis=-1)) + np.log(k).mean()
    is_smooth = _correlation(series[..., rows // 10 :]) > _RUNNING_CORRELATION
    return np.asarray(is_smooth & (len(k) * gain > _RUNNING_LOG_ODDS))


def samples_of(running_mean: Array) -> Array:
    """The series that has this running mean."""
    return np.diff(running_mean * np.arange(1, running_mean.shape[-1] + 1), prepend=0)
