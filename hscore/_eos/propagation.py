"""The error bars of a fit, carried from its covariance to first order.

Fitted constants trade against each other along a narrow valley of χ², which curves unless Z is
linear in them. Constants drawn a whole standard error along a straight line would climb its side,
and give Z a bar many times too wide. So each independent error is followed only a tiny way, and a
sample is a random sum of those slopes.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from hscore._eos.error_bars import ErrorBars, Query, Window
from hscore._eos.sampling import Batch
from hscore._fitting.fit import Builder
from hscore._fitting.result import Fit
from hscore._forms.base import Form
from hscore._forms.stack import join
from hscore._numerics.types import Array
from hscore._virial.series import VirialSeries, replaced

_NUDGE = 1e-3  # standard errors


def nudged(builder: Builder, series: VirialSeries, fit: Fit) -> Iterator[Batch]:
    """The fitted form, and then a pair for each independent error: a nudge down, and one up."""

    def single(b: Array, values: Array, shift: float = 0.0) -> Batch:
        constants = dict(zip(fit.names, np.clip(values, *fit._bounds).tolist(), strict=True))
        try:
            form = builder(replaced(series, b=b), **constants)
        except Exception:  # which makes the error bars NaN
            form = join([None])
        return Batch(lambda: form, 1, shift)

    steps = (-_NUDGE, _NUDGE)
    yield (centre := single(series.b, fit.values))
    for axis in fit._axes.T:
        yield from (single(series.b, fit.values + step * axis) for step in steps)
    for error, shift in zip(np.diag(series.std), fit._shifts.T, strict=True):
        if error.any():
            yield from (single(series.b + s * error, fit.values + s * shift) for s in steps)
    if anchor := centre.form().anchor:
        yield from (single(series.b, fit.values, step * anchor.std) for step in steps)


class LinearErrorBars(ErrorBars):
    """`count` samples, made of the results of the `nudged` forms."""

    def __init__(
        self, forms: Sequence[Batch], d: int, origin: float, limit: float, count: int, seed: int
    ) -> None:
        super().__init__(forms[:1], d, origin, limit)
        self._count = count
        self._singles = [ErrorBars([form], d, origin, limit) for form in forms]
        self._normals = np.random.default_rng(seed).standard_normal((len(forms) // 2, count))

    def _samples(self, result: Callable[[ErrorBars], Array]) -> Array:
        """The last axis of each result, and of their sum, is that of the samples."""
        centre, *sides = map(result, self._singles)
        slopes = (np.array(sides[1::2]) - np.array(sides[::2])) / (2 * _NUDGE)
        scatter = sum(slope * normal for slope, normal in zip(slopes, self._normals, strict=True))
        return np.where(np.isinf(centre), centre, centre + scatter)

    def _values(self, window: Window, query: Query, at: Array) -> Array:
        column = at.reshape(-1, 1)
        return self._samples(lambda one: one._values(window, query, column).reshape(at.shape))

    def _gather(self, measure: Callable[[Form], Any]) -> Array:
        return self._samples(lambda one: one._gather(measure))

    @np.errstate(all="ignore")
    def coefficients(self, count: int, convention: str) -> Array:
        return self._samples(lambda one: one.coefficients(count, convention).T).T
