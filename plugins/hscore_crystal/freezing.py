"""The freezing pressure as a test of a fluid's equation, or of a crystal's.

It is a sharp one. For spheres the two phases differ in volume by a tenth, so an error of 0.001 kT
in either free energy moves the pressure by 0.01, ten times the error of the simulated value.
"""

import math
from typing import Any

import hscore

# Each variable's attribute of a coexistence point, and its meaning.
_VARIABLES = {
    "freezing_pressure": ("pressure", "pressure Pσ^d/kT at which the fluid meets the crystal"),
    "freezing_eta": ("freezing", "packing fraction of the fluid at that pressure"),
    "melting_eta": ("melting", "packing fraction of the crystal at that pressure"),
}


def _simulated_pressure(d: int) -> float:
    marks = hscore.installed(hscore.Landmark)
    pressures = (mark.pressure for mark in marks if (mark.name, mark.d) == ("freezing", d))
    return next(filter(math.isfinite, pressures), math.nan)


def _point(eos: hscore.EquationOfState | None, **settings: int) -> hscore.Coexistence | None:
    try:
        return hscore.coexistence(eos, **settings)
    except (hscore.BuildError, hscore.UnsupportedError):
        return None


def freezing(case: hscore.Case) -> dict[str, Any]:
    """Where a fluid meets the usual crystal, or a crystal the usual fluid; NaN if they never do."""
    eos = case.eos
    if eos.phase == "glass" or eos.series.eta_max:
        return {}
    point = _point(eos, samples=case.samples, seed=case.seed)
    if eos.phase == "crystal":
        crystal = eos.spec
    elif any_point := point or _point(None, d=eos.d, samples=0):
        crystal = any_point.solid
    else:
        return {}
    found: dict[str, Any] = {
        "freezing_crystal": ((), crystal, {"long_name": "the crystal's equation of state"}),
        "freezing_error": (
            (),
            point.pressure / _simulated_pressure(eos.d) - 1 if point else math.nan,
            {"long_name": "relative error of the freezing pressure", "role": "score"},
        ),
    }
    for name, (attribute, meaning) in _VARIABLES.items():
        for suffix, label in (("", meaning), ("_std", f"standard error of {name}")):
            value = getattr(point, attribute + suffix) if point else math.nan
            found[name + suffix] = ((), value, {"long_name": label})
    return found
