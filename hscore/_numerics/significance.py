"""Whether deviations are more than chance."""

import math

import attrs
import numpy as np
from scipy import optimize, special

from hscore._numerics.types import Array

# How often a correct simulation may fail: as often as a normal value passes three sigma.
FALSE_ALARM = 0.0027


@attrs.frozen(eq=False)
class Deviations:
    """Of the points that are judged.

    `noise` is each point's own error, which is independent of the others'. `systematic` is the
    error of what it is compared with, which neighbouring points share.
    """

    values: Array
    noise: Array
    systematic: Array

    @property
    def errors(self) -> Array:
        return np.hypot(self.noise, self.systematic)

    @property
    def sigmas(self) -> Array:
        return self.values / self.errors

    @property
    def chi_squared(self) -> float:
        """With the systematic error counted once, however many points repeat it.

        Each point may be off by t of its systematic errors at the one price of t². For one
        point, or with no systematic error, this is the plain sum of squares.
        """

        def cost(t: float) -> float:
            rest = np.maximum(abs(self.values) - t * self.systematic, 0) / self.noise
            return float(rest @ rest) + t * t

        plain = float(self.sigmas @ self.sigmas)
        if not 0 < plain < math.inf:
            return plain
        least = optimize.minimize_scalar(cost, bounds=(0, math.sqrt(plain)), method="bounded")
        return min(plain, float(least.fun))

    @property
    def worst(self) -> float:
        return float(abs(self.sigmas).max())

    @property
    def are_chance(self) -> bool:
        """Either a general misfit or one wild point fails; each test gets half the false alarms."""
        count = len(self.values)
        misfit = special.chdtrc(count, self.chi_squared)
        outlier = count * math.erfc(self.worst / math.sqrt(2))
        return bool(min(misfit, outlier) >= FALSE_ALARM / 2)

    def less(self, offsets: Array) -> "Deviations":
        return attrs.evolve(self, values=self.values - offsets)
