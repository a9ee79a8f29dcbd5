"""Step 6 of docs/consensus.md: samples whose scatter is the error bar of the central member."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

import hscore
from hscore.numerics import Array
from hscore_differential.ensemble import Ensemble
from hscore_differential.solutions import Solutions

# An ensemble has about a hundred members, so more replicas would only repeat them.
_MOST_REPLICAS = 500
# The noise is propagated linearly, from a move of this many standard errors. After a full-sized
# move along a straight line, a member would no longer fit the later coefficients.
_NUDGE = 0.02


@attrs.frozen(slots=False, eq=False, repr=False)
class Replicas(hscore.Form):
    """The centre, plus or minus each member's distance from it, plus that member's noise.

    Both signs occur, so the scatter measures distance from the value that is reported, and not
    from the middle of the members. The singularities are the members' own.
    """

    centre: Solutions
    members: Solutions
    nudged: Solutions | None  # None if the coefficients are exact
    factors: Array
    error_scale: float

    @staticmethod
    def draw(pool: Ensemble, centre: Solutions, count: int, rng: np.random.Generator) -> "Replicas":
        count = min(count, _MOST_REPLICAS)
        # Evenly spaced draws give each member its share of the weight, with no sampling noise.
        draws = (np.arange(count) + 0.5) / count
        drawn = pool.members.pick(np.searchsorted(np.cumsum(pool.weights), draws))
        return Replicas(
            centre,
            drawn.solutions,
            drawn.nudged(_NUDGE, rng) if drawn.noise.any() else None,
            pool.widening * (-1.0) ** np.arange(count),
            pool.error_scale,
            parameters={"exponent": drawn.solutions.nearest_exponent()},
        )

    def _combine(self, linear: Callable[[Solutions], Array], *, is_series: bool = False) -> Array:
        """Any quantity that is linear in Z."""
        centre, members = linear(self.centre), linear(self.members)
        deviations = members - centre
        if self.nudged is not None:
            deviations += (linear(self.nudged) - members) * self.error_scale / _NUDGE
        return np.asarray(
            centre + deviations * (self.factors[:, None] if is_series else self.factors)
        )

    def z(self, eta: Array) -> Array:
        return self._combine(lambda solutions: solutions.z(eta))

    def slope(self, eta: Array) -> Array:
        return self._combine(lambda solutions: solutions.slope(eta))

    def taylor(self, count: int, scale: float) -> Array:
        return self._combine(lambda solutions: solutions.taylor(count, scale), is_series=True)

    def taylor_at(self, eta: Array, count: int, step: float) -> Array:
        return self._combine(lambda one: one.taylor_at(eta, count, step), is_series=True)

    def end(self, limit: float) -> Array:
        return np.asarray(np.minimum(self.members.end(limit), self.centre.end(limit)))

    def singular_points(self) -> Sequence[hscore.Singularity]:
        return self.members.singular_points()
