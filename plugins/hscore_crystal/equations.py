"""The face-centred cubic crystal of spheres: three fits to simulation, and one free energy."""

import math
from typing import Any

import hscore
from hscore.numerics import polyval, sphere_volume

CLOSE_PACKING = math.pi * math.sqrt(2) / 6
# Just under melting, so that the whole stable crystal is in range.
_LOWEST_ETA = 0.54

ANCHOR_CITATION = "free energy from doi:10.1063/1.4818990, as quoted in the source of etomica"
_DENSITY, _FREE_ENERGY, _FREE_ENERGY_STD = 1.0409, 5.91901, 3e-5
# The quoted density may be a rounded 1.04086. That doubt moves the free energy by (Z - 1) δρ/ρ,
# thirteen times its published error.
_DENSITY_DOUBT, _Z = 4e-5, 11.25
_ANCHOR_STD = math.hypot(_FREE_ENERGY_STD, (_Z - 1) * _DENSITY_DOUBT / _DENSITY)

_SHARED: dict[str, Any] = {
    "anchor": (_DENSITY * sphere_volume(3), _FREE_ENERGY, _ANCHOR_STD),
    "valid": (_LOWEST_ETA, CLOSE_PACKING),
    "fitted": True,
}


def speedy(series: hscore.VirialSeries) -> hscore.Formula:
    a, b, c = 0.5921, 0.7072, 0.601

    def z(eta: Any) -> Any:
        x = eta / CLOSE_PACKING
        return 3 / (1 - x) - a * (x - b) / (x - c)

    return hscore.Formula(z, parameters={"A": a, "B": b, "C": c}, **_SHARED)


def hall(series: hscore.VirialSeries) -> hscore.Formula:
    terms = [2.557696, 0.1253077, 0.1762393, -1.053308, 2.818621, -2.921934, 1.118413]

    def z(eta: Any) -> Any:
        w = 4 * (1 - eta / CLOSE_PACKING)
        return 12 / w - 3 + polyval(terms, w)

    return hscore.Formula(z, **_SHARED)


def almarza(series: hscore.VirialSeries) -> hscore.Form:
    """p (1/ρ - 1/ρ_cp) is a polynomial in 1/p, where p = ρZ."""
    terms = [3, -1.807846, 11.56350, 141.6000, -2609.260, 19328.09]

    def residual(eta: Any, z: Any) -> Any:
        pressure = z * eta / sphere_volume(3)
        return z * (1 - eta / CLOSE_PACKING) - polyval(terms, 1 / pressure)

    return hscore.Implicit(residual, guess=_Z, **_SHARED)
