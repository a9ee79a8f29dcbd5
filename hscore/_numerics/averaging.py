"""The mean of a correlated time series, its error, and whether the series drifts.

The amplitudes of a steady series' slowest cosines are independent, and have the variance of its
sum. So k of them give the mean an error with k degrees of freedom (Müller, J. Econometrics 141,
1331, 2007). Every function takes time along the last axis, and any number of series before it.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np
from scipy import fft, special

from hscore._numerics.significance import FALSE_ALARM
from hscore._numerics.types import Array

_SHORTEST = 20
# A series with fewer independent samples cannot be told from a random walk.
_FEWEST_SAMPLES = 9
# Two cosines give an error that shows a gross fault. Drifts and rises of the spectrum take four.
_FEWEST_COSINES, _TELLING_COSINES = 2, 4
# A cosine counts as slow if its half wave spans this many independent samples: by the correlation
# of each row with the next, and by all the correlations, which a short series underrates.
_SAMPLES_PER_COSINE, _TIMES_PER_COSINE = 3.5, 5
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


def _correlation_times(series: Array) -> Array:
    """How many the series spans. This sees a slow process that fast noise hides from lag one."""
    rows = series.shape[-1]
    spectrum = abs(fft.rfft(series - series.mean(axis=-1, keepdims=True), 2 * rows)) ** 2
    covariance = fft.irfft(spectrum)[..., :rows]
    correlation = covariance[..., 1:] / covariance[..., :1]
    until_negative = np.logical_and.accumulate(correlation > 0, axis=-1)
    return np.asarray(rows / (1 + 2 * correlation.sum(axis=-1, where=until_negative)))


def _summed_power(series: Array, first: int = 1) -> Callable[[Array], Array]:
    """The sum of the squares of so many cosines, from the `first` on."""
    summed = np.cumsum(fft.dct(series, norm="ortho")[..., first:] ** 2, axis=-1)

    def total(count: Array) -> Array:
        index = np.maximum(count, 1).astype(int)[..., None] - 1
        return np.take_along_axis(summed, index, axis=-1)[..., 0]

    return total


def _slow_cosines(series: Array, total: Callable[[Array], Array]) -> Array:
    """How many of them lie where the spectrum is flat."""
    rows = series.shape[-1]
    most = max(_TELLING_COSINES, min(math.isqrt(rows), rows // _ROWS_PER_COSINE))
    count = np.minimum(_independent_samples(series) // _SAMPLES_PER_COSINE, most)
    fewer = count // 2
    while (fewer >= _TELLING_COSINES).any():
        rest = count - fewer
        rise = (total(fewer) / fewer) / ((total(count) - total(fewer)) / rest)
        rises = (fewer >= _TELLING_COSINES) & (special.fdtrc(fewer, rest, rise) < _RISE_BY_CHANCE)
        count, fewer = np.where(rises, fewer, count), fewer // 2
    return np.asarray(count)


def _drift(series: Array) -> Array:
    """The noise comes from the second half, less its trend, where a drift inflates it least."""
    first, second = np.array_split(series, 2, axis=-1)
    time = np.linspace(-1, 1, second.shape[-1])
    slope = second @ time / (time @ time)
    # The trend takes the slowest cosine with it.
    level = second - slope[..., None] * time
    total = _summed_power(level, first=2)
    count = np.maximum(_slow_cosines(level, total), _TELLING_COSINES)
    noise = np.sqrt(2 * total(count) / count / len(time)) + 1e-12 * abs(second.mean(axis=-1))
    change = second.mean(axis=-1) - first.mean(axis=-1)
    chance = 2 * special.stdtr(count, -abs(change) / noise)
    return np.where(chance < FALSE_ALARM, change, 0.0)


@np.errstate(all="ignore")
def average(series: Array) -> Average:
    mean, rows = series.mean(axis=-1), series.shape[-1]
    if rows < _SHORTEST:
        return Average(mean, math.nan * mean, 0 * mean, 0 * mean)
    total = _summed_power(series)
    count = np.minimum(
        _slow_cosines(series, total), _correlation_times(series) // _TIMES_PER_COSINE
    )
    is_long = (count >= _FEWEST_COSINES) & (_independent_samples(series) >= _FEWEST_SAMPLES)
    is_known = is_long & (np.ptp(series, axis=-1) > 0)
    error = np.where(is_known, np.sqrt(total(count) / count / rows), math.nan)
    return Average(mean, error, count, _drift(series))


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
