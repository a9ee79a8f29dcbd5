"""The shape of the equation: Z = 1 + b_2 y Σ a_k u^k, with y = η/(1 - η).

u is y/(1 + sqrt(1 + y/r))², scaled to be 1 at the highest density fitted. That map sends a branch
cut along y < -r to a circle, so a few powers of u reach far past the virial series' own radius.
"""

import functools
from typing import Any

import attrs
import numpy as np

from hscore.numerics import Array, divide, polyval, power


@attrs.frozen
class Basis:
    d: int
    r: float
    top: float  # the η at which u = 1

    @property
    def b2(self) -> float:
        return 2.0 ** (self.d - 1)

    def _mapped(self, y: Any) -> Any:
        return y / (1 + np.sqrt(1 + y / self.r)) ** 2

    @property
    def scale(self) -> float:
        return float(1 / self._mapped(self.top / (1 - self.top)))

    def z(self, coefficients: Array, eta: Any) -> Any:
        y = eta / (1 - eta)
        return 1 + self.b2 * y * polyval(coefficients, self.scale * self._mapped(y))

    def values(self, powers: Array, eta: Array) -> Array:
        """What each a_k adds to Z: a row for each η."""
        y = (eta / (1 - eta))[:, None]
        return np.asarray(self.b2 * y * (self.scale * self._mapped(y)) ** powers)

    def series(self, powers: Array, count: int, unit: float) -> Array:
        """What each a_k adds to the coefficients of Z in η/unit: a row for each power from 0."""
        return np.asarray(self._all_series(int(powers[-1]), count, unit)[powers].T)

    # Refits that leave out one point each have the same bases.
    @functools.lru_cache(maxsize=64)  # noqa: B019
    def _all_series(self, highest: int, count: int, unit: float) -> Array:
        y = np.append(0, unit ** np.arange(1, count))
        one = np.eye(1, count)[0]
        root = one + power(one + y / self.r, 0.5, count)
        u = self.scale * divide(y, np.convolve(root, root), count)
        terms = [self.b2 * y]
        for _ in range(highest):
            terms.append(np.convolve(terms[-1], u)[:count])
        return np.array(terms)
