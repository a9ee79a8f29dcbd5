"""Monte Carlo over the errors of the coefficients, and of fitted constants."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hscore._errors import InputError, whole_number
from hscore._fitting.fit import Builder
from hscore._fitting.result import Fit, drawn
from hscore._forms.base import Form
from hscore._forms.stack import join
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array
from hscore._progress import with_progress
from hscore._virial.series import VirialSeries, replaced

DEFAULT_SAMPLES = 2000
MAX_SAMPLES = 1_000_000
MAX_EVALUATIONS = 1_000_000_000
# More samples than this are worked on in turn, which bounds the memory.
_BATCH = 25_000
_ONE_SIGMA = 0.5 + 0.3413447460685429 * np.array([-1, 1])


def checked(samples: object, seed: object, *, fewest: int = 2) -> tuple[int, int]:
    """The number of samples and the seed, within their limits."""
    count = whole_number("samples", samples, fewest, MAX_SAMPLES)
    if count == 1:
        raise InputError("samples must be at least 2 to have a spread, or 0 for no error bars")
    return count, whole_number("seed", seed, 0, 2**32 - 1)


def check_work(points: int, samples: int) -> None:
    """Refuse a request that would run for hours."""
    if points * samples > MAX_EVALUATIONS:
        raise InputError(
            f"{points} points × {samples} samples is past the limit of {MAX_EVALUATIONS:.0e} "
            "evaluations; ask for fewer of either"
        )


class Batch(NamedTuple):
    """`size` samples, which `form()` gives as one form, and their draws of the anchor's error."""

    form: Callable[[], Form]
    size: int
    shift: Any = 0.0


def _inputs(series: VirialSeries, fit: Fit | None, count: int, rng: np.random.Generator) -> Array:
    """A row for each sample: its coefficients, then its constants."""
    deviations = rng.standard_normal((len(series), count)).T
    b = series.b + series.std * deviations
    return np.hstack([b, drawn(fit, deviations, rng)]) if fit else b


def draw(
    form: Form, builder: Builder, series: VirialSeries, fit: Fit | None, count: int, seed: int
) -> list[Batch]:
    """`count` samples of a form that `builder` made from `series` and the constants of `fit`."""

    def make(inputs: Array) -> Form:
        b, constants = inputs[..., : len(series)], inputs[..., len(series) :].T
        given = replaced(series, b=b) if series.std.any() else series
        return builder(given, **dict(zip(fit.names if fit else (), constants, strict=True)))

    rng = np.random.default_rng(seed)
    if form.own_error and not fit:
        replicas = form.replicas(count, rng)
        batches = [Batch(lambda: replicas, count)]
    elif fit or series.std.any():
        parts = np.array_split(_inputs(series, fit, count, rng), math.ceil(count / _BATCH))
        fingerprint = functools.partial(_fingerprint, series=series, fit=fit)
        batches = [_batch(make, fingerprint, part, keep=len(parts) == 1) for part in parts]
    else:
        batches = [Batch(lambda: form, count if form.anchor else 1)]
    if not form.anchor:
        return batches
    # A stream of its own keeps the anchor independent of any coefficients drawn with this seed.
    rng, std = np.random.default_rng([seed, 1]), form.anchor.std
    return [batch._replace(shift=std * rng.standard_normal(batch.size)) for batch in batches]


def _fingerprint(form: Form, series: VirialSeries, fit: Fit | None) -> Array:
    """A few numbers for each sample that depend on all that it was built from."""
    if fit and fit.eta.size:
        return form.z(fit.eta[:, None]).T.squeeze()
    if not form.anchor:
        count = max([len(series), *(fit.orders if fit else ())]) + 2
        return form.taylor(count, 2.0 ** (1 - series.d))
    eta = np.array([[form.anchor.eta]])
    return ps.stack([form.z(eta)[0], form.slope(eta)[0], form.anchor.free_energy]).squeeze()


def _batch(
    make: Callable[[Array], Form], fingerprint: Callable[[Form], Array], draws: Array, *, keep: bool
) -> Batch:
    """One form for all draws: from one call if the builder broadcasts, else from a loop.

    Unless it is to be kept, that call is made anew for each use, so that its tables are freed.
    """
    together = functools.partial(make, draws)

    def single(row: Array) -> Form | None:
        try:
            return make(row)
        except Exception:  # counted in the failed share
            return None

    try:
        form = together()
        # A builder that mixes samples up may not fail. So two single builds must agree with
        # their rows far better than with each other.
        alone = np.array([fingerprint(make(row)) for row in draws[[0, -1]]])
        stacked = np.broadcast_to(fingerprint(form), (len(draws), alone.shape[-1]))
        if np.allclose(
            stacked[[0, -1]], alone, rtol=1e-9, atol=np.ptp(alone, axis=0) / 100 + 1e-13
        ):
            return Batch((lambda: form) if keep else together, len(draws))
    except Exception:  # the loop below is always right
        pass
    rows = with_progress(list(draws), "building samples one at a time")
    form = join([single(row) for row in rows])
    return Batch(lambda: form, len(draws))


def spread(values: Array) -> Array:
    """Half the central 68 % range along the last axis: σ for a normal, but blind to outliers.

    Failed samples are left out; if they are most of them, the spread is NaN.
    """
    if values.shape[-1] == 1:
        return 0 * np.abs(values[..., 0])
    ordered = np.sort(np.where(np.isfinite(values), values, np.nan), axis=-1)
    good = np.isfinite(ordered).sum(axis=-1, keepdims=True)
    position = np.maximum(good - 1, 0) * _ONE_SIGMA
    below, above = (
        np.take_along_axis(ordered, index(position).astype(int), axis=-1)
        for index in (np.floor, np.ceil)
    )
    quantiles = below + (above - below) * (position % 1)
    half_range = (quantiles[..., 1] - quantiles[..., 0]) / 2
    return np.where(2 * good[..., 0] > values.shape[-1], half_range, np.nan)
