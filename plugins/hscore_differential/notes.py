"""Step 7 of docs/consensus.md: what a user must be told about an ensemble."""

from collections.abc import Iterator

import numpy as np

from hscore_differential.ensemble import AMPLE_TERMS, Ensemble

# Fewer members than this place the ends of a 68 % range by two or three values each.
_FEW_MEMBERS = 20
_FEW_OF_TOP_LEVEL = 4
_LARGE_MISS = 3  # standard errors
_WIDE_BAR = 0.1  # of Z


def notes(pool: Ensemble, centre: int, given: int) -> list[str]:
    """For the member `centre` of an ensemble whose series had `given` coefficients."""
    return [
        *_little_evidence(pool),
        *_left_out(pool, centre, given),
        *_disagreement(pool, centre),
        *_limited_range(pool),
    ]


def _little_evidence(pool: Ensemble) -> Iterator[str]:
    if pool.terms < AMPLE_TERMS:
        yield (
            f"the coefficients fix only {pool.terms} parameters, so few approximants can be "
            f"compared; the error bars are widened {pool.widening:.1f} times"
        )
    highest = np.sum(pool.members.terms == pool.terms)
    if len(pool.members) < min(_FEW_MEMBERS, pool.tried) or highest < _FEW_OF_TOP_LEVEL:
        yield (
            f"few members: {len(pool.members)} of {pool.tried} approximants are regular up to "
            f"η = {pool.reach:.4g}, and {highest} of those have all {pool.terms} parameters"
        )


def _left_out(pool: Ensemble, centre: int, given: int) -> Iterator[str]:
    terms = pool.members.terms[centre]
    misses_later = pool.members.chi_squared[centre] > pool.acceptable_chi_squared
    used = terms if terms < pool.known.last_exact and misses_later else len(pool.known)
    if used < given:
        orders = f"b_{given}" if used + 1 == given else f"b_{used + 1} to b_{given}"
        yield f"this equation of state leaves out {orders}: it is fitted to the first {used} only"


def _disagreement(pool: Ensemble, centre: int) -> Iterator[str]:
    if not pool.known.is_fitted_by(pool.members.terms[centre]):
        return
    misses = abs(pool.members.misses[centre])
    if misses.max() > _LARGE_MISS or pool.chi_squared > pool.acceptable_chi_squared:
        yield (
            f"the coefficients and the fit disagree: a typical approximant has χ² = "
            f"{pool.chi_squared:.3g} for {pool.degrees_of_freedom} degrees of freedom, and the "
            f"largest miss of this one is {misses.max():.1f}σ, at b_{misses.argmax() + 1}; the "
            f"error bars take the coefficients' errors as {pool.error_scale:.1f} times those given"
        )


def _limited_range(pool: Ensemble) -> Iterator[str]:
    if pool.singularity <= pool.known.top:
        yield (
            f"the approximants agree on a singularity near η = {pool.singularity:.3g}, inside the "
            f"fluid range, which ends at {pool.known.top:.4g}"
        )
    if pool.scatter > _WIDE_BAR:
        yield (
            f"the approximants differ by {100 * pool.scatter:.0f} % in Z at η = {pool.reach:.4g}; "
            "so wide an error bar is only a rough guide"
        )
