"""Is my simulation code right?"""

import math
import warnings

import numpy as np
import xarray as xr
from scipy import special

from hscore._eos.equation import EquationOfState
from hscore._errors import DomainWarning, InputError, UnsupportedError
from hscore._numerics.types import Array
from hscore._plugins import data
from hscore._plugins.building import build
from hscore._plugins.records import Simulation
from hscore._study.compare import compare
from hscore._study.ranking import percent, rank

# How often a correct simulation may fail: as often as a normal value passes three sigma.
_FALSE_ALARM = 0.0027
_FINITE_SIZE = (
    "The reference is for an infinite system: finite-size effects shift Z by order 1/N, so "
    "extrapolate in the number of particles before blaming the code."
)


def _most_accurate(d: int) -> str:
    choice = rank(compare(dimensions=d, samples=0), d).choice
    if choice is None:
        raise UnsupportedError(f"no installed method can serve at d = {d}; name a reference")
    return choice.method


def _reference_error(eos: EquationOfState, eta: Array, z: Array) -> Array:
    """Its error bar, or its distance from the nearby published simulations if that is more."""
    error = np.asarray(eos.uncertainty("compressibility_factor", eta))
    points = sorted(
        (x, math.hypot(eos.compressibility_factor(float(x)) - value, std) / value)
        for one in data.simulations(eos.d)
        for x, value, std in zip(one.eta, one.Z, one.Z_std, strict=True)
        if std > 0 and x < eos.domain_end
    )
    return np.fmax(error, z * np.interp(eta, *np.array(points).T)) if points else error


def _verdict(sigmas: Array, relative: Array) -> tuple[str, str]:
    judged = sigmas[~np.isnan(sigmas)]
    if not len(relative):
        return "undecided", "No point lies inside the reference's range."
    largest = f"the largest deviation is {percent(float(abs(relative).max()))}"
    if not len(judged):
        return "undecided", f"Without standard errors nothing can be judged; {largest}."
    chi2, worst, count = float(judged @ judged), float(abs(judged).max()), len(judged)
    # Either a general misfit or one wild point fails; each test gets half the false alarms.
    chance = min(special.chdtrc(count, chi2), count * math.erfc(worst / math.sqrt(2)))
    facts = f"χ² = {chi2:.3g} for {count} judged; the worst is {worst:.3g} standard errors off"
    facts += f", and {largest}."
    return ("inconsistent" if chance < _FALSE_ALARM / 2 else "consistent"), facts


def check(simulation: Simulation, reference: str | EquationOfState | None = None) -> xr.Dataset:
    """Simulation results against a reference: by default the most accurate method installed.

    `attrs["verdict"]` is "consistent", "inconsistent" or "undecided".
    """
    if not isinstance(simulation, Simulation):
        raise InputError(f"check takes an hscore.Simulation, not {simulation!r:.60}")
    d, eta = simulation.d, simulation.eta
    eos = (
        reference
        if isinstance(reference, EquationOfState)
        else build(reference or _most_accurate(d), d)
    )
    if eos.d != d:
        raise InputError(f"the reference has d = {eos.d}, but the simulation has d = {d}")
    low, high = eos.valid
    if math.isinf(high) and d > 1:  # rods never freeze
        high = data.fluid_range(d)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", DomainWarning)
        z = eos.compressibility_factor(eta)
        z_std = _reference_error(eos, eta, z)
        # The margin keeps a point at the range's end, as it is usually rounded, inside.
        inside = (eta >= low) & (eta <= high * 1.001) & ~np.isnan(z)
        deviation = simulation.Z - z
        sigmas = np.where(inside, deviation / np.hypot(simulation.Z_std, z_std + 1e-14 * z), np.nan)
    verdict, facts = _verdict(sigmas, (deviation / z)[inside])
    note = np.where(
        inside,
        np.where(np.isnan(sigmas), "no error: not judged", ""),
        "outside the range: not judged",
    )
    columns = {
        "eta": (eta, "packing fraction"),
        "Z": (simulation.Z, "simulated compressibility factor"),
        "Z_std": (simulation.Z_std, "its standard error"),
        "reference": (z, "Z of the reference"),
        "reference_std": (z_std, "the reference's own error"),
        "deviation": (deviation, "Z - reference"),
        "relative_deviation": (deviation / z, "Z/reference - 1"),
        "sigmas": (sigmas, "the deviation in combined standard errors"),
        "note": (note, "why a point is not judged"),
    }
    explanation = (
        f"Against {eos.spec} (η from {low:.4g} to {min(high, eos.domain_end):.4g}), allowing for "
        f"the reference's own error: {facts} {_FINITE_SIZE}"
    )
    if not (eos.own_error or d == 1 or data.simulations(d)):
        explanation += " This reference's own error is unknown beyond that of its coefficients."
    return xr.Dataset(
        {name: ("point", values, {"long_name": text}) for name, (values, text) in columns.items()},
        attrs={"reference": eos.spec, "verdict": verdict, "explanation": explanation},
    )
