"""Is my simulation code right?"""

import math
import warnings

import attrs
import numpy as np
import xarray as xr

from hscore._compare.best_method import best_spec
from hscore._eos.equation import EquationOfState
from hscore._errors import DomainWarning, InputError
from hscore._finite_size.correction import correction, to_infinite
from hscore._finite_size.ensemble import ensemble_shift
from hscore._notation import percent
from hscore._numerics.significance import Deviations
from hscore._numerics.types import Array
from hscore._plugins import data
from hscore._plugins.building import as_equation
from hscore._plugins.records import Simulation
from hscore._virial.conventions import sphere_volume

# Keeps a point at the end of the reference's range, as it is usually rounded, inside.
_RANGE_MARGIN = 1.001
# The reference's error bar is sampled, so at more η than these it is interpolated.
_MOST_BARS = 200
_ROUNDING = 1e-14
# A point whose finite-size shift is less sure than this share of Z would pass whatever its value.
_VAGUEST_SHIFT = 0.05
# Fewer particles than these explain nothing: nobody simulates so few.
_FEWEST_PARTICLES = 16


def _published(eos: EquationOfState) -> list[tuple[float, float, float]]:
    """η, Z and its error of the simulations installed, and of the pressure at freezing."""
    sets = (to_infinite(one, eos) for one in data.simulations(eos.d))
    points = [point for one in sets for point in zip(one.eta, one.Z, one.Z_std, strict=True)]
    if mark := data.landmarks(eos.d).get("freezing"):
        density = mark.eta / sphere_volume(eos.d)
        if all(eta < mark.eta for eta, _, _ in points):
            points.append((mark.eta, mark.pressure / density, mark.pressure_std / density))
    return [(eta, z, std) for eta, z, std in points if std > 0 and eta < eos.domain_end]


def _reference_error(eos: EquationOfState, eta: Array, z: Array) -> Array:
    """Its bar or, where that is not its whole error, its miss of nearby simulations if more."""
    known = np.unique(eta[~np.isnan(z)])
    if not len(known):
        return math.nan * z
    nodes = known if len(known) <= _MOST_BARS else np.linspace(known[0], known[-1], _MOST_BARS)
    bars = eos.uncertainty("compressibility_factor", nodes)
    bar = np.where(np.isnan(z), math.nan, np.interp(eta, nodes, bars))
    if eos.own_error or eos.phase != "fluid":
        return bar
    misses = sorted(
        (x, math.hypot(eos.compressibility_factor(float(x)) - value, std) / value)
        for x, value, std in _published(eos)
    )
    return np.fmax(bar, z * np.interp(eta, *np.array(misses).T)) if misses else bar


def _valid_range(eos: EquationOfState) -> tuple[float, float]:
    low, high = eos.valid
    if math.isinf(high) and eos.d > 1 and eos.phase == "fluid":  # rods never freeze
        high = data.fluid_range(eos.d)
    return low, min(high, eos.domain_end)


def transition(d: int) -> tuple[float, float]:
    """The η of freezing and of melting; infinite where none is known."""
    return data.landmark(d, "freezing") or math.inf, data.landmark(d, "melting") or math.inf


def _explaining_size(eos: EquationOfState, eta: Array, deviations: Deviations) -> float | None:
    """The one number of particles whose shift would account for the deviations, if there is one."""
    slope, trial = -ensemble_shift(eos, eta), deviations
    for _ in range(2):  # the second fit knows which points the box's shape blurs
        weights = slope / trial.errors**2
        inverse, precision = weights @ deviations.values, weights @ slope
        # A size that is not clearly finite explains nothing, however wide its errors.
        if not (inverse > 3 * math.sqrt(precision) and precision / inverse >= _FEWEST_PARTICLES):
            return None
        size = float(round(precision / inverse))
        shift, error = correction(eos, eta, np.full(len(eta), size))
        trial = attrs.evolve(
            deviations.less(-shift), systematic=np.hypot(deviations.systematic, error)
        )
    return size if trial.are_chance else None


def _explaining_convention(z: Array, particles: Array, deviations: Deviations) -> str | None:
    """Molecular dynamics fixes the total momentum, and two common ways to forget that."""
    slips = {
        "takes kT from dN degrees of freedom, and not from d(N − 1)": (z - 1) / particles,
        "counts N − 1 particles in the ideal part of the pressure, as LAMMPS does": -1 / particles,
    }
    return next((slip for slip, by in slips.items() if deviations.less(by).are_chance), None)


def _about_size(
    eos: EquationOfState, judged: xr.Dataset, deviations: Deviations, fails: bool
) -> list[str]:
    """How N was allowed for and, if the check fails, whether it could be the cause."""
    eta, z, particles = (judged[name].values for name in ("eta", "Z", "particles"))
    sentences = []
    if np.isfinite(particles).any():
        sentences.append(
            "Z was shifted from its N to an infinite system, and the finite-size error from the "
            "box's unknown shape is allowed for."
        )
        sizes = np.where(np.isnan(particles), math.inf, particles)
        slip = fails and _explaining_convention(z, sizes, deviations)
        if slip:
            sentences.append(f"The deviations are those of molecular dynamics that {slip}.")
    if np.isnan(particles).all() and fails and (size := _explaining_size(eos, eta, deviations)):
        sentences.append(
            f"No N was given, and the finite-size shift of about N = {size:.0f} particles would "
            "explain the deviations. If your system is of that size, give it with --particles."
        )
    elif np.isnan(particles).any():
        sentences.append(
            "Where no N is given, Z is taken as that of an infinite system; finite-size effects "
            "shift it by order 1/N, and --particles allows for them."
        )
    return sentences


def _verdict(eos: EquationOfState, points: xr.Dataset) -> tuple[str, list[str]]:
    """The verdict, and the sentences that explain it."""
    judged = points.isel(point=(points["note"] == "").values)
    if not judged.sizes["point"]:
        reasons = ", ".join(dict.fromkeys(n.partition(":")[0] for n in points["note"].values))
        sentence = f"no point can be judged ({reasons})"
        if (lacking := points["note"].str.startswith("no error")).any():
            largest = percent(float(abs(points["relative_deviation"][lacking]).max()))
            sentence += f"; the largest deviation is {largest}"
        return "undecided", [f"{sentence}."]
    deviations = _deviations(judged)
    fails = not deviations.are_chance
    relative = deviations.errors / judged["reference"].values
    span = " to ".join(dict.fromkeys(percent(float(x)) for x in (relative.min(), relative.max())))
    sentences = [
        f"χ² = {deviations.chi_squared:.3g} for {len(relative)} judged; the worst is "
        f"{deviations.worst:.3g} standard errors off, and the largest deviation is "
        f"{percent(float(abs(judged['relative_deviation']).max()))}.",
        f"One standard error, with the reference's own, is {span} of Z.",
        *_about_size(eos, judged, deviations, fails),
    ]
    if left_out := points.sizes["point"] - len(relative):
        sentences.append(f"Of {points.sizes['point']} points, {left_out} could not be judged.")
    return ("inconsistent" if fails else "consistent"), sentences


def _deviations(points: xr.Dataset) -> Deviations:
    noise = np.hypot(points["Z_std"].values, _ROUNDING * points["reference"].values)
    systematic = np.hypot(points["reference_std"].values, points["shift_std"].values)
    return Deviations(points["deviation"].values, noise, systematic)


def _points(simulation: Simulation, eos: EquationOfState) -> xr.Dataset:
    eta, z = simulation.eta, eos.compressibility_factor(simulation.eta)
    (low, high), (freezing, melting) = _valid_range(eos), transition(eos.d)
    in_transition = (eta >= freezing) & (eta <= melting)
    is_outside = (eta < low) | (eta > high * _RANGE_MARGIN) | np.isnan(z)
    z_std = _reference_error(eos, eta, z)
    shift, shift_std = correction(
        eos, eta, np.where(in_transition | is_outside, math.nan, simulation.particles)
    )
    reasons = {
        "in the phase transition": in_transition & np.isfinite(melting),
        "at or past freezing": in_transition,
        "outside the range": is_outside,
        "no error": np.isnan(simulation.Z_std),
        "finite-size shift unknown": ~(shift_std < _VAGUEST_SHIFT * z),
        "reference's error unknown": np.isnan(z_std),
    }
    note = np.select(list(reasons.values()), [f"{why}: not judged" for why in reasons], "")
    deviation = simulation.Z + shift - z
    columns = {
        "eta": (eta, "packing fraction"),
        "Z": (simulation.Z, "simulated compressibility factor"),
        "Z_std": (simulation.Z_std, "its standard error"),
        "reference": (z, "Z of the reference"),
        "reference_std": (z_std, "the reference's own error"),
        "deviation": (deviation, "Z + shift - reference"),
        "relative_deviation": (deviation / z, "the deviation over the reference"),
        "sigmas": (math.nan * z, "the deviation in combined standard errors"),
        "note": (note, "why a point is not judged"),
        "particles": (simulation.particles, "N: NaN if unknown, infinite if Z needs no shift"),
        "shift": (shift, "what takes Z to an infinite system"),
        "shift_std": (shift_std, "its error, mostly from the box's unknown shape"),
    }
    points = xr.Dataset(
        {name: ("point", values, {"long_name": text}) for name, (values, text) in columns.items()}
    )
    points["sigmas"].values = np.where(note == "", _deviations(points).sigmas, math.nan)
    return points


def check(simulation: Simulation, reference: str | EquationOfState | None = None) -> xr.Dataset:
    """Simulation results against a reference: by default the best-ranked method installed.

    `attrs["verdict"]` is "consistent", "inconsistent" or "undecided".
    """
    if not isinstance(simulation, Simulation):
        raise InputError(
            f"check takes an hscore.Simulation, such as read_simulation returns, "
            f"not {simulation!r:.60}"
        )
    eos = as_equation(reference or best_spec(simulation.d), simulation.d)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", DomainWarning)
        points = _points(simulation, eos)
        verdict, sentences = _verdict(eos, points)
    if not (eos.own_error or eos.d == 1 or (eos.phase == "fluid" and data.simulations(eos.d))):
        sentences.append("This reference's own error is unknown beyond that of its coefficients.")
    low, high = _valid_range(eos)
    explanation = " ".join(
        [f"Against {eos.spec} (η from {low:.4g} to {high:.4g}):", *sentences, simulation.note]
    )
    return points.assign_attrs(reference=eos.spec, verdict=verdict, explanation=explanation.strip())
