"""Equations of state with a pole at close packing, η_0."""

from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, multiply, pad, polyval


def _close_packing(series: hscore.VirialSeries) -> float:
    eta0 = hscore.landmark(series, "close_packing")
    if eta0 is None:
        where = "for this model" if series.eta_max else "in this dimension"
        raise hscore.UnsupportedError(f"the close-packing fraction is not known {where}")
    return eta0


@attrs.frozen(slots=False, eq=False, repr=False)
class _TwoPoles(hscore.Rational):
    def free_energy(self, eta: Array) -> Array | None:
        """Eq. (10), for any d: Z = 1/[(1 - uη)(1 - vη)]."""
        u, v = 1 / self.parameters["eta0"], -self.denominator[..., -1]
        if self.denominator.shape[-1] == 1 or np.any(abs(u - v) < 1e-3):
            return None
        return np.asarray((v * np.log1p(-v * eta) - u * np.log1p(-u * eta)) / (u - v))


def close_packing_pole(series: hscore.VirialSeries) -> hscore.Rational:
    """Eq. (2): 1/Z = 1 - b_2 η + (b_2 η_0 - 1)(η/η_0)², in factors."""
    eta0 = _close_packing(series)
    other = series[2] - 1 / eta0
    bottom = [1, -other] if np.any(other) else [1]
    return _TwoPoles([1], bottom, poles={eta0: 1}, parameters={"eta0": eta0})


def andrews(series: hscore.VirialSeries) -> hscore.Formula:
    """Eq. (5)."""
    eta0 = _close_packing(series)
    alpha = (series[3] - 1 / 3) / 2 - 1 / eta0

    def z(eta: Any) -> Any:
        packed, shifted = np.log1p(-eta / eta0), np.log1p(-alpha * eta)
        logs = 3 * eta0**2 / (1 - alpha * eta0) * (packed - shifted) - 3 * eta0 / alpha * shifted
        return 3 * eta / ((1 - eta / eta0) * (1 - alpha * eta)) + (logs - np.log1p(-eta)) / eta

    return hscore.Formula(
        z,
        singularities=[
            hscore.Singularity(eta0, residue=3 * eta0 / (1 - alpha * eta0), exponent=-1),
            hscore.Singularity(1.0, "branch point", exponent=0),
            hscore.Singularity(1 / alpha, residue=3 / (alpha - 1 / eta0), exponent=-1),
        ],
        parameters={"alpha": alpha, "eta0": eta0},
    )


@attrs.frozen(slots=False, eq=False, repr=False)
class _KnownSeries(hscore.Formula):
    """Baram and Luban's formula, whose series is its definition."""

    head: Array = attrs.field(kw_only=True)

    def taylor(self, count: int, scale: float) -> Array:
        c, d = (np.asarray(self.parameters[name])[..., None] for name in "CD")
        n = np.arange(1, count + 1)
        scaled = np.where(n <= 6, pad(self.head, count), c - d / n)
        return np.asarray(scaled * (scale / self.parameters["eta0"]) ** (n - 1))


def baram_luban(series: hscore.VirialSeries) -> hscore.Formula:
    """Eq. (6): b_n η_0^(n-1) = C - D/n from n = 5 on."""
    eta0 = _close_packing(series)
    scaled = series.b * eta0 ** np.arange(6)
    c, d = 6 * scaled[..., 5] - 5 * scaled[..., 4], 30 * (scaled[..., 5] - scaled[..., 4])
    first = 1 / np.arange(1, 5)

    def z(eta: Any) -> Any:
        y = eta / eta0
        logarithm = -np.log1p(-y) / y - polyval(first, y)
        if np.any(abs(d) > 100):  # from d = 5 on, D would magnify that difference's rounding
            logarithm = np.where(y < 0.25, y**4 * polyval(1 / np.arange(5, 31), y), logarithm)
        return polyval(scaled[..., :4], y) + c * y**4 / (1 - y) - d * logarithm

    def as_printed(eta: Any) -> Any:
        y = eta / eta0
        cubic = scaled[..., :4] - np.asarray(c)[..., None] + np.asarray(d)[..., None] * first
        return c / (1 - y) + d * np.log(1 - y) / y + polyval(cubic, y)

    return _KnownSeries(
        z,
        typeset=as_printed,
        head=scaled,
        singularities=[hscore.Singularity(eta0, residue=c, exponent=-1)],
        parameters={"C": c, "D": d, "eta0": eta0},
    )


def woodcock(series: hscore.VirialSeries) -> hscore.Rational:
    """Eq. (7), with the bracket corrected: b_n η_0^(n-1) = 4 from n = 7 on."""
    eta0 = _close_packing(series)
    top = multiply(series.b, [1, -1 / eta0]) + pad([0] * 6 + [4 / eta0**6], 7)
    return hscore.Rational(top, poles={eta0: 1}, parameters={"eta0": eta0})
