"""Monte Carlo over the errors of the coefficients."""

from collections.abc import Callable

import numpy as np

from hscore._errors import InputError, whole_number
from hscore._forms.base import Form
from hscore._forms.stack import join
from hscore._numerics.series import VirialSeries, replaced
from hscore._numerics.types import Array

DEFAULT_SAMPLES = 2000
MAX_SAMPLES = 1_000_000
MAX_EVALUATIONS = 1_000_000_000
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


def rebuild(
    builder: Callable[[VirialSeries], Form], series: VirialSeries, count: int, seed: int
) -> Form:
    """One form for `count` normal draws: from one call if the builder broadcasts, else a loop."""
    normals = np.random.default_rng(seed).standard_normal((len(series), count)).T
    draws = series.b + series.std * normals

    def single(b: Array) -> Form | None:
        try:
            return builder(replaced(series, b=b))
        except Exception:  # counted in the failed share
            return None

    orders, scale = len(series) + 2, 2.0 ** (1 - series.d)
    try:
        form = builder(replaced(series, b=draws))
        stacked = np.broadcast_to(form.taylor(orders, scale), (count, orders))
        # A builder that mixes samples up may not fail. So two single builds must agree with
        # their rows far better than with each other.
        alone = np.array(
            [builder(replaced(series, b=b)).taylor(orders, scale) for b in draws[[0, -1]]]
        )
        if np.allclose(
            stacked[[0, -1]], alone, rtol=1e-9, atol=np.ptp(alone, axis=0) / 100 + 1e-13
        ):
            return form
    except Exception:  # the loop below is always right
        pass
    return join([single(b) for b in draws])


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
