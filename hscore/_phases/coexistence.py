"""Where a fluid and a solid have one pressure and one chemical potential."""

import math
import warnings
from typing import Any, NamedTuple

import attrs
import numpy as np

from hscore._eos import sampling
from hscore._eos.equation import EquationOfState
from hscore._eos.sampling import DEFAULT_SAMPLES, spread
from hscore._errors import BuildError, DomainWarning, InputError, UnsupportedError
from hscore._numerics.conventions import sphere_volume
from hscore._numerics.roots import solve_increasing
from hscore._numerics.types import Array
from hscore._phases.given import equation

_SCAN_POINTS = 128
# The share of its rising branch that each phase leaves out at either end, where it may diverge.
_MARGIN = 1e-6


@attrs.frozen(kw_only=True)
class Coexistence:
    """The pressure Pσ^d/kT, the chemical potential in kT, and each phase's packing fraction.

    `freezing` is the fluid's and `melting` the solid's. The errors are those that the two
    equations carry, the solid's anchor included. They omit a method's own unless it has one.
    """

    fluid: str
    solid: str
    d: int
    pressure: float
    chemical_potential: float
    freezing: float
    melting: float
    pressure_std: float = math.nan
    chemical_potential_std: float = math.nan
    freezing_std: float = math.nan
    melting_std: float = math.nan
    notes: tuple[str, ...] = ()


def _check_phases(fluid: EquationOfState, solid: EquationOfState) -> None:
    if fluid.phase != "fluid":
        raise InputError(f"the fluid comes first, and {fluid.spec} is a {fluid.phase}")
    if solid.phase == "fluid":
        raise InputError(
            f"the second phase must be a crystal or a glass, and {solid.spec} is declared a fluid"
        )
    for eos in (fluid, solid):
        if math.isnan(eos.chemical_potential((eos.stable_start + eos.stable_end) / 2)):
            raise UnsupportedError(
                f"{eos.spec} has no free energy: it neither starts from the ideal gas nor has "
                "an anchor"
            )


def _pressure_range(eos: EquationOfState) -> Array:
    """The ends of the branch on which the pressure rises."""
    margin = _MARGIN * (eos.stable_end - eos.stable_start)
    return np.asarray(eos.pressure([eos.stable_start + margin, eos.stable_end - margin]))


def _freezing_pressure(fluid: EquationOfState, solid: EquationOfState) -> float:
    """The lowest at which the solid's chemical potential falls below the fluid's."""

    def excess_of_fluid(pressure: Array) -> tuple[Array, Array]:
        """μ_fluid - μ_solid, and its slope in the pressure, which is the change in volume."""
        loose, dense = fluid.packing_fraction(pressure), solid.packing_fraction(pressure)
        gap = fluid.chemical_potential(loose) - solid.chemical_potential(dense)
        return gap, sphere_volume(fluid.d) * (1 / loose - 1 / dense)

    never = f"{fluid.spec} and {solid.spec} never cross"
    of_fluid, of_solid = _pressure_range(fluid), _pressure_range(solid)
    low, high = max(of_fluid[0], of_solid[0]), min(of_fluid[1], of_solid[1])
    if not low < high:
        raise BuildError(
            f"{never}: the fluid's pressure runs up to {of_fluid[1]:.4g}, "
            f"and the {solid.phase}'s from {of_solid[0]:.4g} to {of_solid[1]:.4g}"
        )
    scan = np.geomspace(low, high, _SCAN_POINTS)
    gap, _ = excess_of_fluid(scan)
    crossings = np.flatnonzero((gap[:-1] < 0) & (gap[1:] >= 0))
    if not len(crossings):
        raise BuildError(f"{never}{_why_not(gap, solid.phase)}, from {low:.4g} to {high:.4g}")
    # Far below its range a solid's formula may cross the fluid's by accident.
    in_range = crossings[solid.packing_fraction(scan[crossings + 1]) >= solid.valid[0]]
    first = in_range[0] if len(in_range) else crossings[0]
    bracket = slice(first, first + 2)
    start = np.interp([0.0], gap[bracket], scan[bracket])
    return float(solve_increasing(excess_of_fluid, start, *scan[bracket])[0])


def _why_not(gap: Array, solid: str) -> str:
    if np.any(gap < 0) and np.any(gap > 0):
        return f" from fluid to {solid}: the {solid} only gives way to the fluid as pressure rises"
    stable = solid if np.any(gap > 0) else "fluid"
    return f": the {stable} has the lower chemical potential at every pressure that both reach"


class _Scatter(NamedTuple):
    """How far each sample's free energy and pressure are from the equation's own, at one η."""

    energy: Any = 0.0
    pressure: Any = 0.0


def _scatter(eos: EquationOfState, eta: float, samples: int, seed: int) -> _Scatter:
    sampled, at = eos._error_bars(samples, seed).values, np.array([[eta]])
    return _Scatter(
        sampled("excess_free_energy", at)[0] - eos.excess_free_energy(eta),
        sampled("pressure", at)[0] - eos.pressure(eta),
    )


def _errors(
    point: Coexistence, fluid: EquationOfState, solid: EquationOfState, samples: int, seed: int
) -> dict[str, Any]:
    """The spread of the point over the samples of each phase, to first order in their scatter.

    A change δa in a phase's free energy at fixed density is also the change in its chemical
    potential at fixed pressure. Equal potentials then need δp = (δa_solid - δa_fluid)/Δv.
    """
    fluid_volume, solid_volume = sphere_volume(point.d) / np.array([point.freezing, point.melting])
    fluid_slope = fluid.derivative("pressure", point.freezing)
    solid_slope = solid.derivative("pressure", point.melting)

    def shifts(of_fluid: _Scatter, of_solid: _Scatter) -> dict[str, Array]:
        pressure = (of_solid.energy - of_fluid.energy) / (fluid_volume - solid_volume)
        return {
            "pressure_std": pressure,
            "chemical_potential_std": of_fluid.energy + fluid_volume * pressure,
            "freezing_std": (pressure - of_fluid.pressure) / fluid_slope,
            "melting_std": (pressure - of_solid.pressure) / solid_slope,
        }

    by_fluid = shifts(_scatter(fluid, point.freezing, samples, seed), _Scatter())
    by_solid = shifts(_Scatter(), _scatter(solid, point.melting, samples, seed))
    return {name: math.hypot(spread(by_fluid[name]), spread(by_solid[name])) for name in by_fluid}


def _out_of_range(eos: EquationOfState, eta: float) -> list[str]:
    low, high = eos.valid
    if low <= eta <= high:
        return []
    return [f"η = {eta:.4g} is outside the range of {eos.spec}, {low:.4g} to {high:.4g}"]


def coexistence(
    fluid: str | EquationOfState,
    solid: str | EquationOfState,
    /,
    d: int | None = None,
    *,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
) -> Coexistence:
    """The point at which a fluid freezes. Each phase is a spec, or a built equation.

    Raises `BuildError` if the two never cross. With `samples=0` the errors are NaN.
    """
    samples, seed = sampling.checked(samples, seed, fewest=0)
    if d is None:
        d = next((one.d for one in (fluid, solid) if isinstance(one, EquationOfState)), None)
    fluid, solid = equation(fluid, d), equation(solid, d)
    with (
        warnings.catch_warnings(action="ignore", category=DomainWarning),
        np.errstate(all="ignore"),
    ):
        _check_phases(fluid, solid)
        pressure = _freezing_pressure(fluid, solid)
        freezing, melting = fluid.packing_fraction(pressure), solid.packing_fraction(pressure)
        point = Coexistence(
            fluid=fluid.spec,
            solid=solid.spec,
            d=fluid.d,
            pressure=pressure,
            chemical_potential=fluid.chemical_potential(freezing),
            freezing=freezing,
            melting=melting,
            notes=(*_out_of_range(fluid, freezing), *_out_of_range(solid, melting)),
        )
        errors = _errors(point, fluid, solid, samples, seed) if samples else {}
    return attrs.evolve(point, **errors)
