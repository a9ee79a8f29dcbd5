"""The ensemble of approximants of one series. The steps are numbered as in docs/consensus.md.

Step 1 is `Members.fit`, and steps 2 to 4 are here. Steps 5, 6 and 7 are in centre.py, replicas.py
and notes.py; `Ensemble` holds the factors of step 6.
"""

import contextlib
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, convert
from hscore_differential.members import Known, Members

# Step 1. A level is the set of approximants with one number of parameters. The top level and
# the two below it are used, and the lowest needs three parameters to go beyond b_2.
LEVELS = 3
FEWEST_TERMS = 5
# The most parameters, and the most coefficients: larger systems are ruled by rounding error.
MOST_TERMS, MOST_FITTED = 20, 40

# Step 2. A parameter must lower χ² by this much: two standard errors.
SIGNIFICANT_GAIN = 4
# One level may gain nothing although the next does, as when it takes two to add a complex pair.
LOOK_AHEAD = 2
# Published errors may be too small, but a miss of more errors than this is the approximants' fault.
LARGEST_ERROR_SCALE = 10
# A χ² is acceptable up to so many of its standard deviations above its mean.
ACCEPTABLE_EXCESS = 3

# Step 3. Each level counts this much of the one above. The top one then holds about 4/7 of the
# weight, so a 68 % range reaches into the lower ones even when its own members agree.
LEVEL_WEIGHT = 0.5
# On series of known sum, Padé approximants err two to three times as much as the others.
PADE_WEIGHT = 0.5

# Step 4. Members agree on a singularity if half the weight is within this fraction of its median.
AGREEMENT = 0.1
# They are then compared at this fraction of the way to it.
APPROACH = 0.95
# With fewer members, or a relative scatter of Z above this, there is no estimate.
FEWEST_MEMBERS, LARGEST_SCATTER = 6, 1

# Step 6. With fewer parameters than this the levels hold few shapes, which too often agree by
# chance. The power was chosen on series of known sum; it doubles the bar at five.
AMPLE_TERMS, SHORTNESS_POWER = 8, 1.5
# Members that still differ by this much often all miss a singularity that later orders would
# show. The bar grows by half at this scatter, and doubles far above it. Chosen likewise.
UNSETTLED_SCATTER = 0.03

ONE_SIGMA = 0.6827

Levels = Callable[[int], Members]


class TooFewTermsError(hscore.InputError, hscore.BuildError):
    """The series is too short for an honest error bar."""


@attrs.frozen(eq=False)
class Ensemble:
    """The regular members of the top levels, with their weights and their Z at η = `reach`."""

    members: Members
    weights: Array
    z: Array
    reach: float
    singularity: float  # the η on which they agree, or infinity
    tried: int
    terms: int  # the parameters of the top level
    chi_squared: float  # of its typical member, or 0 if that only interpolates

    @property
    def known(self) -> Known:
        return self.members.known

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.known) - self.terms

    @property
    def acceptable_chi_squared(self) -> float:
        mean = max(self.degrees_of_freedom, 1)
        return float(mean + ACCEPTABLE_EXCESS * np.sqrt(2 * mean))

    @property
    def error_scale(self) -> float:
        """Step 6: the factor by which the coefficients scatter more than their errors say."""
        return error_scale(self.chi_squared, self.degrees_of_freedom)

    @property
    def shortness(self) -> float:
        """Step 6: the factor on the error bar of a short series."""
        return float(max(AMPLE_TERMS / self.terms, 1) ** SHORTNESS_POWER)

    @property
    def scatter(self) -> float:
        """The relative scatter of Z at the reach, allowing for a short series."""
        middle = quantile(self.z, self.weights, 0.5)
        return self.shortness * quantile(abs(self.z / middle - 1), self.weights, ONE_SIGMA)

    @property
    def widening(self) -> float:
        """Step 6: the whole factor on the error bars."""
        return self.shortness * (1 + self.scatter / (self.scatter + UNSETTLED_SCATTER))


def ensemble(series: hscore.VirialSeries, k: float = 0) -> Ensemble:
    """Steps 1 to 4, for approximants of Z, of Z (1 - η)^d and of Z (1 - η)^k."""
    if len(series) < FEWEST_TERMS:
        raise TooFewTermsError(
            f"{FEWEST_TERMS} coefficients are needed for an honest error bar (b_1 to "
            f"b_{FEWEST_TERMS}), but {series.source!r} has {len(series)}; bring more, or use a "
            "single approximant"
        )
    series = series.first(min(len(series), MOST_FITTED))
    errors = convert(series.std, series.d, "b", "reduced")
    known = Known(
        d=series.d,
        values=tuple(series.reduced),
        errors=tuple(np.nan_to_num(errors)),
        lacks_errors=bool(np.isnan(errors).any()),
        top=hscore.fluid_range(series),
    )
    return _ensemble(known, tuple(sorted({0, series.d, k})))


@lru_cache(maxsize=32)  # a comparison asks for each ensemble twice, once for each method
def _ensemble(known: Known, ks: Sequence[float]) -> Ensemble:
    level = cache(partial(Members.fit, known, ks=ks))  # step 1
    pool = steadiest(known, level) if known.lacks_errors else gather(level, top_level(known, level))
    if pool.scatter > LARGEST_SCATTER:
        raise hscore.BuildError(
            f"the approximants differ by more than Z itself at η = {pool.reach:.4g}, so no honest "
            "error bar exists; if a coefficient is rounded or doubtful, give it a larger error"
        )
    return pool


def top_level(known: Known, level: Levels) -> int:
    """Step 2: add parameters until more of them would only fit the noise."""

    def scale(terms: int) -> float:
        return error_scale(level(terms).typical_chi_squared, len(known) - terms)

    def gains(terms: int, more: int) -> bool:
        before, needed = level(terms).typical_chi_squared, SIGNIFICANT_GAIN * (more - terms)
        if before <= needed:  # no fit could gain enough, so none is made
            return False
        return before - level(more).typical_chi_squared > needed * scale(more) ** 2

    most = min(len(known), MOST_TERMS)
    for terms in range(max(FEWEST_TERMS, known.last_exact), most):
        ahead = range(terms + 1, min(terms + LOOK_AHEAD, most) + 1)
        if scale(terms) <= LARGEST_ERROR_SCALE and not any(gains(terms, more) for more in ahead):
            return terms
    return most


def steadiest(known: Known, level: Levels) -> Ensemble:
    """Step 2 without errors, where only a growing scatter shows that noise has set in."""
    pools = []
    for terms in range(FEWEST_TERMS, min(len(known), MOST_TERMS) + 1):
        with contextlib.suppress(hscore.BuildError):
            pools.append(gather(level, terms))
    # If there is none, the lowest level raises its error again.
    return min(pools or [gather(level, FEWEST_TERMS)], key=lambda pool: pool.scatter)


def gather(level: Levels, terms: int) -> Ensemble:
    """Steps 3 and 4: weigh the members of the top levels, and keep those that are regular."""
    levels = [level(terms - below) for below in range(LEVELS)]
    members = Members.join(levels)
    weights = np.concatenate([LEVEL_WEIGHT**below * merit(one) for below, one in enumerate(levels)])
    singularity = agreed_singularity(members, weights)
    reach = min(members.known.top, APPROACH * singularity)
    z = z_where_regular(members, reach)
    regular = np.flatnonzero(np.isfinite(z) & (weights > 0))
    if len(regular) < FEWEST_MEMBERS:
        raise hscore.BuildError(
            f"only {len(regular)} of {len(members)} approximants are regular up to η = "
            f"{reach:.4g}, and the rest do not agree on a singularity: too few for an error bar"
        )
    return Ensemble(
        members=members.pick(regular),
        weights=weights[regular] / weights[regular].sum(),
        z=z[regular],
        reach=reach,
        singularity=singularity,
        tried=len(members),
        terms=terms,
        chi_squared=levels[0].typical_chi_squared if members.known.is_fitted_by(terms) else 0.0,
    )


def merit(level: Members) -> Array:
    """Step 3: weights within a level, by how well each member meets the orders beyond its own.

    A member that misses by as much as the typical one gets half the weight of a perfect one. A
    Gaussian likelihood would give all the weight to one lucky member, and the bar would vanish.
    """
    built = np.isfinite(level.chi_squared)
    if not built.any():
        return np.zeros(len(level))
    expected = len(level.known) - level.terms + 1
    fit = 1 / (1 + level.chi_squared / (np.median(level.chi_squared[built]) + expected))
    return np.asarray(fit / fit[built].mean() * np.where(level.orders == 0, PADE_WEIGHT, 1))


def agreed_singularity(members: Members, weights: Array) -> float:
    """Step 4: the positive η at which most members are singular, or infinity."""
    ends = members.solutions.end(np.inf)
    middle = quantile(ends, weights, 0.5)
    agreeing = abs(ends / middle - 1) < AGREEMENT
    return middle if weights[agreeing].sum() >= weights.sum() / 2 else np.inf


def z_where_regular(members: Members, eta: float) -> Array:
    """Step 4: each member's Z, or NaN if it is singular on the way there."""
    solutions = attrs.evolve(members.solutions, rough=True)
    return np.asarray(solutions.z(np.where(solutions.end(np.inf) > eta, eta, np.nan)[None])[0])


def error_scale(chi_squared: float, degrees_of_freedom: int) -> float:
    """The Birge ratio, but never below 1."""
    return float(np.sqrt(max(chi_squared / max(degrees_of_freedom, 1), 1)))


def quantile(values: Array, weights: Array, share: float) -> float:
    """The least value that has `share` of the weight at or below it."""
    order = np.argsort(values)
    cumulative = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(cumulative, share * cumulative[-1])]])
