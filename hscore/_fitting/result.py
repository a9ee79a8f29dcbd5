"""What a fit found."""

import attrs
import numpy as np

from hscore._numerics.types import Array


@attrs.frozen(eq=False, repr=False, kw_only=True)
class Fit:
    """The constants of a formula, as least squares found them, in the order of `names`.

    The `residuals` are (fit - data)/error: first for the simulations at `eta`, then for the
    virial coefficients of the `orders`. `widening` is the factor on the data's errors.
    """

    names: tuple[str, ...]
    values: Array
    eta: Array
    orders: Array
    residuals: Array
    chi_squared: float
    degrees_of_freedom: int
    widening: float
    notes: tuple[str, ...]
    _bounds: tuple[Array, Array]
    # The constants' change for one standard error along each principal axis, in columns.
    _axes: Array
    # The constants' change for one standard error of each coefficient that the builder takes.
    _shifts: Array

    @property
    def constants(self) -> dict[str, float]:
        return dict(zip(self.names, self.values.tolist(), strict=True))

    @property
    def covariance(self) -> Array:
        return np.asarray(self._axes @ self._axes.T + self._shifts @ self._shifts.T)

    @property
    def std(self) -> Array:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def correlation(self) -> Array:
        return np.asarray(self.covariance / np.outer(self.std, self.std))

    def __repr__(self) -> str:
        rows = zip(self.names, self.values, self.std, strict=True)
        constants = ", ".join(f"{name} = {value:.7g} ± {std:.2g}" for name, value, std in rows)
        quality = f"χ² = {self.chi_squared:.4g} for {self.degrees_of_freedom} degrees of freedom"
        return f"<Fit {constants}; {quality}>"
