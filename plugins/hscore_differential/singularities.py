"""The singularities of one solution, which may be fewer than those of its equation.

A zero of Q_2 is singular for most solutions, but need not be for the one that the series picks.
That happens when a simpler equation holds as well, so that the spare parameters are arbitrary, and
in the equation of a sum of two power laws.
"""

import numpy as np

import hscore
from hscore.numerics import Array
from hscore_differential.solutions import Solutions, about, local_series

_TERMS = 36
_MOST_STEPS = 60
# A zero is viewed from this share of the distance to its nearest neighbour, or to η = 0. The terms
# that any other singularity gives are then lost in rounding by the last order.
_CLOSENESS = 0.25
# A singular part this much smaller than F is rounding error.
_ROUNDING = 1e-9


def singularities(solution: Solutions) -> list[hscore.Singularity]:
    """Nearest first."""
    (zeros,), (exponents,), (k,) = solution.singular, solution.exponents.real, solution.k
    is_singular = np.isfinite(zeros)
    if is_singular.any():
        is_singular[is_singular] = ~_is_regular_at(
            solution, zeros[is_singular], exponents[is_singular]
        )
    pairs = [*zip(zeros[is_singular], exponents[is_singular], strict=True)]
    pairs += [(1.0, solution.exponent_at_one().item())] if k else []
    return [
        hscore.Singularity(x, "pole" if _is_pole(power) else "branch point", exponent=power)
        for x, power in sorted(pairs, key=lambda pair: abs(pair[0]))
    ]


def _is_pole(exponent: float) -> bool:
    return bool(exponent < 0 and abs(exponent - np.round(exponent)) < 1e-7)


@np.errstate(all="ignore")
def _is_regular_at(solution: Solutions, zeros: Array, exponents: Array) -> Array:
    """Whether the series of F beside each zero dies out, as it could not at a singularity."""
    gaps = abs(zeros[:, None] - np.append(solution.zeros, 0))
    share = _CLOSENESS * np.sort(gaps, axis=-1)[:, 1] / abs(zeros)
    # To one side, so that the way there passes any zero on the real axis.
    beside = zeros * (1 + 1j * share * np.where(zeros.imag < 0, -1, 1))
    series = abs(_series_at(solution, beside, share * abs(zeros)))
    tail = series[:, -2:].max(axis=-1) / series[:, :2].max(axis=-1)
    # The size of the last term of (1 - η/zero)^exponent, which a high power keeps small.
    tail_if_singular = (share / _TERMS) ** np.maximum(exponents, 0) / _TERMS
    return np.asarray(tail < _ROUNDING * tail_if_singular)


def _series_at(solution: Solutions, eta: Array, unit: Array) -> Array:
    """F(η + unit t) for each complex η, by Taylor steps from 0; NaN where they do not arrive."""
    sides = np.repeat(solution.sides, len(eta), axis=1).astype(complex)
    goal, zeros = solution.b2 * eta, solution.b2 * solution.zeros[np.isfinite(solution.zeros)]
    x, here = np.zeros_like(goal), np.repeat(solution.start, len(eta), axis=0).astype(complex)
    for _ in range(_MOST_STEPS):
        going = x != goal
        if not going.any():
            break
        longest = np.minimum(abs(zeros - x[:, None]).min(axis=-1) / 3, np.maximum(abs(x), 1))
        following = np.where(abs(goal - x) <= longest, goal, x + longest * goal / abs(goal))
        step = following - x
        series = local_series(about(sides, x), here, step, _TERMS)
        moved = np.stack([series.sum(axis=-1), series @ np.arange(_TERMS) / step], axis=-1)
        x, here = following, np.where(going[:, None], moved, here)
    series = local_series(about(sides, x), here, solution.b2 * unit, _TERMS)
    return np.where((x == goal)[:, None], series, np.nan)
