"""Monte Carlo over the errors of the coefficients."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hscore._errors import InputError, whole_number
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


def draw(
    form: Form, builder: Callable[[VirialSeries], Form], series: VirialSeries, count: int, seed: int
) -> list[Batch]:
    """`count` samples of a form that `builder` made from `series`."""
    rng = np.random.default_rng(seed)
    if form.own_error:
        replicas = form.replicas(count, rng)
        batches = [Batch(lambda: replicas, count)]
    elif series.std.any():
        draws = series.b + series.std * rng.standard_normal((len(series), count)).T
        parts = np.array_split(draws, math.ceil(count / _BATCH))
        batches = [_batch(builder, series, part, keep=len(parts) == 1) for part in parts]
    else:
        batches = [Batch(lambda: form, count if form.anchor else 1)]
    if not form.anchor:
        return batches
    # A stream of its own keeps the anchor independent of any coefficients drawn with this seed.
    rng, std = np.random.default_rng([seed, 1]), form.anchor.std
    return [batch._replace(shift=std * rng.standard_normal(batch.size)) for batch in batches]


def _fingerprint(form: Form, series: VirialSeries) -> Array:
    """A few numbers for each sample that depend on all that it was built from."""
    if not form.anchor:
        return form.taylor(len(series) + 2, 2.0 ** (1 - series.d))
    eta = np.array([[form.anchor.eta]])
    return ps.stack([form.z(eta)[0], form.slope(eta)[0], form.anchor.free_energy]).squeeze()


def _batch(
    builder: Callable[[VirialSeries], Form], series: VirialSeries, draws: Array, *, keep: bool
) -> Batch:
    """One form for all draws: from one call if the builder broadcasts, else from a loop.

    Unless it is to be kept, that call is made anew for each use, so that its tables are freed.
    """
    together = functools.partial(builder, replaced(series, b=draws))

    def single(b: Array) -> Form | None:
        try:
            return builder(replaced(series, b=b))
        except Exception:  # counted in the failed share
            return None

    try:
        form = together()
        # A builder that mixes samples up may not fail. So two single builds must agree with
        # their rows far better than with each other.
        alone = np.array(
            [_fingerprint(builder(replaced(series, b=b)), series) for b in draws[[0, -1]]]
        )
        stacked = np.broadcast_to(_fingerprint(form, series), (len(draws), alone.shape[-1]))
        if np.allclose(
            stacked[[0, -1]], alone, rtol=1e-9, atol=np.ptp(alone, axis=0) / 100 + 1e-13
        ):
            return Batch((lambda: form) if keep else together, len(draws))
    except Exception:  # the loop below is always right
        pass
    form = join([single(b) for b in with_progress(list(draws), "building samples one at a time")])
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
