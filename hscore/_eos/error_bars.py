"""The spread of each result over the samples of one equation of state."""

from typing import Any

import numpy as np

from hscore._eos import expansion
from hscore._eos.arrays import BLOCK, in_blocks
from hscore._eos.sampling import check_work, spread
from hscore._eos.thermodynamics import Thermodynamics
from hscore._forms.base import Form
from hscore._numerics.types import Array


class ErrorBars:
    """Statistics of a sampled form. With `count` 1 the form has nothing to scatter."""

    def __init__(self, form: Form, count: int, d: int, limit: float) -> None:
        self._form, self._count, self._d, self._limit = form, count, d, limit
        self._thermodynamics = Thermodynamics(form, d, limit, sampled=True)

    def _up_to(self, eta: Array) -> Thermodynamics:
        """Looking no further than asked spares most of the search for each sample's poles."""
        highest = np.max(eta, where=eta < self._limit, initial=2.0**-self._d / 64)
        limit = min(self._limit, float(highest) * (1 + 1e-9))
        if limit != self._thermodynamics.limit:
            self._thermodynamics = Thermodynamics(self._form, self._d, limit, sampled=True)
        return self._thermodynamics

    def _reduce(self, statistic: Any, name: str, points: Array, at_pressure: bool) -> Array:
        check_work(points.size, self._count)
        thermodynamics = self._up_to(np.array(self._limit * (1 - 1e-12)) if at_pressure else points)

        def samples(column: Array) -> Array:
            eta = thermodynamics.packing_fraction(column) if at_pressure else column
            if name == "packing_fraction":
                return eta
            inside = (eta >= 0) & (eta < thermodynamics.end)
            values = getattr(thermodynamics, name)(
                eta if inside.all() else np.where(inside, eta, 0)
            )
            return np.where(inside, values, np.nan)

        size = max(1, 8 * BLOCK // self._count)
        return in_blocks(lambda column: statistic(samples(column)), points, size)

    def of_property(self, name: str, points: Array, at_pressure: bool) -> Array:
        return self._reduce(spread, name, points, at_pressure)

    def failed_share(self, eta: Array) -> Array:
        return self._reduce(
            lambda z: np.mean(~np.isfinite(z), axis=-1), "compressibility_factor", eta, False
        )

    def of_coefficients(self, count: int, convention: str) -> Array:
        check_work(count * count // 8, self._count)
        series = expansion.coefficients(self._form, self._d, count, convention)
        return spread(np.atleast_2d(series).T)

    def of_parameter(self, name: str) -> float:
        return _scalar_spread(self._form.parameters.get(name, np.nan))

    def of_radius(self) -> float:
        radius = expansion.radius_of_convergence(self._form, self._d)
        return 0.0 if np.isinf(radius).all() else _scalar_spread(radius)

    def of_nearest_singularity(self) -> complex:
        nearest = expansion.nearest_singularity(self._form)
        return complex(_scalar_spread(nearest.real), _scalar_spread(nearest.imag))


def _scalar_spread(values: Any) -> float:
    return float(spread(np.atleast_1d(np.asarray(values, dtype=float))))
