"""The freezing pressure as a test of a fluid equation.

It is a sharp one. The two phases differ in volume by a tenth, so an error of 0.001 kT in the
fluid's free energy moves the pressure by 0.01, ten times the error of the simulated value.
"""

import functools
import math
from typing import Any

import hscore

CRYSTAL = "speedy-crystal"
# Each variable's attribute of a coexistence point, and its meaning.
_VARIABLES = {
    "freezing_pressure": ("pressure", "pressure Pσ^d/kT at which the fluid meets the crystal"),
    "freezing_eta": ("freezing", "packing fraction of the fluid at that pressure"),
    "melting_eta": ("melting", "packing fraction of the crystal at that pressure"),
}


@functools.cache
def _crystal() -> hscore.EquationOfState:
    return hscore.build(CRYSTAL, 3)


def _simulated_pressure() -> float:
    marks = hscore.installed(hscore.Landmark)
    pressures = (mark.pressure for mark in marks if (mark.name, mark.d) == ("freezing", 3))
    return next(filter(math.isfinite, pressures), math.nan)


def freezing(case: hscore.Case) -> dict[str, Any]:
    """The coexistence point of a fluid of spheres; NaN if it never meets the crystal."""
    if case.eos.d != 3 or case.eos.phase != "fluid":
        return {}
    try:
        point = hscore.coexistence(case.eos, _crystal(), samples=case.samples, seed=case.seed)
    except (hscore.BuildError, hscore.UnsupportedError):
        point = None
    found: dict[str, Any] = {
        "freezing_crystal": ((), CRYSTAL, {"long_name": "the crystal's equation of state"}),
        "freezing_error": (
            (),
            point.pressure / _simulated_pressure() - 1 if point else math.nan,
            {"long_name": "relative error of the freezing pressure", "role": "score"},
        ),
    }
    for name, (attribute, meaning) in _VARIABLES.items():
        for suffix, label in (("", meaning), ("_std", f"standard error of {name}")):
            value = getattr(point, attribute + suffix) if point else math.nan
            found[name + suffix] = ((), value, {"long_name": label})
    return found
