"""Where a fluid and a solid have one pressure and one chemical potential."""

import contextlib
import math
import warnings
from typing import Any, NamedTuple

import attrs
import numpy as np

from hscore._eos import sampling
from hscore._eos.equation import EquationOfState
from hscore._eos.sampling import DEFAULT_SAMPLES, spread
from hscore._errors import BuildError, DomainWarning, HscoreError, InputError, UnsupportedError
from hscore._numerics.types import Array
from hscore._plugins.building import as_equation, build
from hscore._plugins.records import Method
from hscore._plugins.registry import installed, registry
from hscore._virial.conventions import dimension, sphere_volume

_SCAN_POINTS = 512
_MOST_STEPS = 30
# Newton's method squares the error, so a step this small leaves only rounding.
_LAST_STEP = 1e-9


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


def preferred_equation(phase: str, d: int) -> EquationOfState | None:
    """A recommended method if there is one, and of those one that knows its error, then a fit."""
    methods = [method for method in installed(Method) if method.phase == phase]
    for is_recommended in (True, False):
        built = []
        for method in (one for one in methods if one.recommended == is_recommended):
            with contextlib.suppress(HscoreError):
                built.append(build(method.name, d))
        if usable := [eos for eos in built if eos._thermodynamics.has_free_energy]:
            return min(usable, key=lambda eos: (not eos.own_error, not eos.fitted))
    return None


def _usual(phase: str, d: int) -> EquationOfState:
    if eos := registry().remembered(("usual", phase, d), lambda: preferred_equation(phase, d)):
        return eos
    reasons = [f"no installed method gives the free energy of a {phase} at d = {d}"]
    for method in installed(Method):
        if method.phase == phase and method.recommended:
            try:
                build(method.name, d)
            except HscoreError as error:
                reasons.append(str(error))
    raise UnsupportedError("; ".join(reasons))


def _phases(
    first: str | EquationOfState | None, second: str | EquationOfState | None, d: int | None
) -> tuple[EquationOfState, EquationOfState]:
    """The fluid and the solid. One that is named alone may be either."""
    if d is None:
        d = next((one.d for one in (first, second) if isinstance(one, EquationOfState)), None)
    fluid, solid = (None if one is None else as_equation(one, d) for one in (first, second))
    if d is None:
        raise InputError("give the dimension, as in d=3")
    d = dimension(d)
    if fluid and not solid and fluid.phase != "fluid":
        fluid, solid = None, fluid
    solid = solid or _usual("crystal", d)
    return fluid or _usual("fluid", d), solid


def _check_phases(fluid: EquationOfState, solid: EquationOfState) -> None:
    if fluid.phase != "fluid":
        raise InputError(f"the fluid comes first, and {fluid.spec} is a {fluid.phase}")
    if solid.phase == "fluid":
        raise InputError(
            f"the second phase must be a crystal or a glass, and {solid.spec} is declared a fluid"
        )


class _Isotherm(NamedTuple):
    """A phase along the branch on which its pressure rises."""

    eta: Array
    pressure: Array
    potential: Array


def _isotherm(eos: EquationOfState) -> _Isotherm:
    # The points crowd towards the ends, where the pressure may diverge, and leave them out.
    fractions = (1 - np.cos(np.linspace(0, np.pi, _SCAN_POINTS + 2)[1:-1])) / 2
    eta = eos.stable_start + (eos.stable_end - eos.stable_start) * fractions
    isotherm = _Isotherm(eta, eos.pressure(eta), eos.chemical_potential(eta))
    known = np.isfinite(isotherm.potential)
    if not known.any():
        raise UnsupportedError(
            f"{eos.spec} has no free energy: it neither starts from the ideal gas nor has an anchor"
        )
    return _Isotherm(*(column[known] for column in isotherm))


def _first_crossing(fluid: EquationOfState, solid: EquationOfState) -> Array:
    """Roughly, each phase's η where the solid's chemical potential falls below the fluid's."""
    never = f"{fluid.spec} and {solid.spec} never cross"
    loose, dense = _isotherm(fluid), _isotherm(solid)
    low = max(loose.pressure[0], dense.pressure[0])
    high = min(loose.pressure[-1], dense.pressure[-1])
    if not low < high:
        raise BuildError(
            f"{never}: the fluid's pressure runs up to {loose.pressure[-1]:.4g}, "
            f"and the {solid.phase}'s from {dense.pressure[0]:.4g} to {dense.pressure[-1]:.4g}"
        )
    pressures = np.sort(np.concatenate([loose.pressure, dense.pressure]))
    pressures = pressures[(low <= pressures) & (pressures <= high)]
    gap = np.interp(pressures, loose.pressure, loose.potential)
    gap -= np.interp(pressures, dense.pressure, dense.potential)
    crossings = pressures[1:][(gap[:-1] < 0) & (gap[1:] >= 0)]
    if not len(crossings):
        raise BuildError(
            f"{never}: between the pressures {low:.4g} and {high:.4g}, {_why_not(gap, solid.phase)}"
        )
    etas = np.array([np.interp(crossings, one.pressure, one.eta) for one in (loose, dense)])
    # Far below its range a solid's formula may cross the fluid's by accident.
    return etas[:, np.argmax(etas[1] >= solid.valid[0])]


def _common_tangent(fluid: EquationOfState, solid: EquationOfState, eta: Array) -> Array:
    """The two packing fractions, by Newton's method from a rough pair. In each phase dμ = v dp."""
    for _ in range(_MOST_STEPS):
        states = [
            (eos.pressure(at), eos.chemical_potential(at), eos.derivative("pressure", at))
            for eos, at in zip((fluid, solid), eta, strict=True)
        ]
        pressure, potential, slope = np.array(states).T
        volume = sphere_volume(fluid.d) / eta
        common = np.diff(pressure * volume - potential) / np.diff(volume)
        step = (common - pressure) / slope
        eta = eta + step
        if np.all(abs(step) < _LAST_STEP * eta) and eta[0] < eta[1]:
            return np.asarray(eta)
    raise BuildError(
        f"{fluid.spec} and {solid.spec} come close, but no crossing can be found reliably"
    )


def _why_not(gap: Array, solid: str) -> str:
    if np.any(gap < 0) and np.any(gap > 0):
        return f"compression melts the {solid}, and never freezes the fluid"
    return f"the {solid if np.any(gap > 0) else 'fluid'} always has the lower chemical potential"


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
    fluid: str | EquationOfState | None = None,
    solid: str | EquationOfState | None = None,
    /,
    d: int | None = None,
    *,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
) -> Coexistence:
    """The point at which a fluid freezes. Each phase is a spec, or a built equation.

    A phase that is left out is the recommended method's.
    Raises `BuildError` if the two never cross. With `samples=0` the errors are NaN.
    """
    samples, seed = sampling.checked(samples, seed, fewest=0)
    fluid, solid = _phases(fluid, solid, d)
    with (
        warnings.catch_warnings(action="ignore", category=DomainWarning),
        np.errstate(all="ignore"),
    ):
        _check_phases(fluid, solid)
        rough = _first_crossing(fluid, solid)
        freezing, melting = _common_tangent(fluid, solid, rough).tolist()
        point = Coexistence(
            fluid=fluid.spec,
            solid=solid.spec,
            d=fluid.d,
            pressure=fluid.pressure(freezing),
            chemical_potential=fluid.chemical_potential(freezing),
            freezing=freezing,
            melting=melting,
            notes=(*_out_of_range(fluid, freezing), *_out_of_range(solid, melting)),
        )
        errors = _errors(point, fluid, solid, samples, seed) if samples else {}
    return attrs.evolve(point, **errors)
