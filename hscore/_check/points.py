"""Each simulated point beside its reference: the fluid's, the crystal's or a mixing rule's."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from hscore._check.reference_error import RuleError, equation_error
from hscore._coexistence import preferred_equation
from hscore._compare.best_method import best_spec
from hscore._eos.equation import EquationOfState
from hscore._finite_size.correction import correction
from hscore._mixtures.mixture import Mixture, mixture
from hscore._numerics.significance import Deviations
from hscore._numerics.types import Array
from hscore._plugins import data
from hscore._plugins.building import as_equation, build
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import MixtureSimulation, Simulation
from hscore._plugins.registry import installed

# Keeps a point at the end of the reference's range, as it is usually rounded, inside.
_RANGE_MARGIN = 1.001
_ROUNDING = 1e-14
# A point whose finite-size shift is less sure than this share of Z would pass whatever its value.
_VAGUEST_SHIFT = 0.05
# Past melting a fluid or a glass has a pressure far above the crystal's: by 30 % or more.
_NEAR_THE_CRYSTAL = 0.05
_MEANINGS = {
    "eta": "packing fraction",
    "Z": "simulated compressibility factor",
    "Z_std": "its standard error",
    "reference": "Z of the reference",
    "reference_std": "the reference's own error",
    "deviation": "Z + shift - reference",
    "relative_deviation": "the deviation over the reference",
    "sigmas": "the deviation in combined standard errors",
    "note": "why a point is not judged",
    "particles": "N: NaN if unknown, infinite if Z needs no shift",
    "shift": "what takes Z to an infinite system",
    "shift_std": "its error, mostly from the box's unknown shape",
    "system": "fluid, crystal, or a mixture's diameters and fractions",
}
Columns = dict[str, Any]


def valid_range(eos: EquationOfState) -> tuple[float, float]:
    low, high = eos.valid
    if math.isinf(high) and eos.d > 1 and eos.phase == "fluid":  # rods never freeze
        high = data.fluid_range(eos.d)
    return low, min(high, eos.domain_end)


def transition(d: int) -> tuple[float, float]:
    """The η of freezing and of melting; infinite where none is known."""
    return data.landmark(d, "freezing") or math.inf, data.landmark(d, "melting") or math.inf


def judged_of(points: xr.Dataset) -> xr.Dataset:
    return points.isel(point=(points["note"] == "").values)


def deviations_of(points: xr.Dataset) -> Deviations:
    noise = np.hypot(points["Z_std"].values, _ROUNDING * points["reference"].values)
    systematic = np.hypot(points["reference_std"].values, points["shift_std"].values)
    return Deviations(points["deviation"].values, noise, systematic)


def _not_covered(eos: EquationOfState, eta: Array, z: Array) -> dict[str, Array]:
    (low, high), (freezing, melting) = valid_range(eos), transition(eos.d)
    in_transition = (eta >= freezing) & (eta <= melting)
    return {
        "in the phase transition": in_transition & np.isfinite(melting),
        "at or past freezing": in_transition,
        "outside the range": (eta < low) | (eta > high * _RANGE_MARGIN) | np.isnan(z),
    }


def _noted(columns: Columns, not_covered: Mapping[str, Array]) -> Columns:
    reasons = {
        **not_covered,
        "no error": np.isnan(columns["Z_std"]),
        "finite-size shift unknown": ~(
            columns["shift_std"] < _VAGUEST_SHIFT * columns["reference"]
        ),
        "reference's error unknown": np.isnan(columns["reference_std"]),
    }
    note = np.select(list(reasons.values()), [f"{why}: not judged" for why in reasons], "")
    return columns | {"note": note}


def _as_simulated(run: Simulation | MixtureSimulation, system: str) -> Columns:
    """The columns of a run that has no reference."""
    eta = np.atleast_1d(run.eta)
    return {
        "eta": eta,
        "Z": np.atleast_1d(run.Z),
        "Z_std": np.atleast_1d(run.Z_std),
        "particles": run.particles if isinstance(run, Simulation) else np.array([math.inf]),
        "system": np.full(len(eta), system),
        **dict.fromkeys(("reference", "reference_std"), math.nan * eta),
        **dict.fromkeys(("shift", "shift_std"), 0 * eta),
    }


def _against(simulation: Simulation, eos: EquationOfState) -> Columns:
    eta, z = simulation.eta, eos.compressibility_factor(simulation.eta)
    not_covered = _not_covered(eos, eta, z)
    is_left_out = np.any(list(not_covered.values()), axis=0)
    shift, shift_std = correction(eos, eta, np.where(is_left_out, math.nan, simulation.particles))
    found = {"reference": z, "reference_std": equation_error(eos, eta, z)}
    found |= {"shift": shift, "shift_std": shift_std}
    return _noted(_as_simulated(simulation, eos.phase) | found, not_covered)


class References:
    """Those of one dimension, each built when a point first needs it.

    A `named` fluid is that of the mixtures too. A named solid judges every run of one size.
    """

    def __init__(
        self, d: int, named: str | EquationOfState | None, rule: str | MixingRule | None
    ) -> None:
        self.d, self._rule = d, rule
        self.named = as_equation(named, d) if named else None

    @cached_property
    def fluid(self) -> EquationOfState:
        if self.named and self.named.phase == "fluid":
            return self.named
        return build(best_spec(self.d), self.d)

    @cached_property
    def solid(self) -> EquationOfState | None:
        if self.named and self.named.phase != "fluid":
            return self.named
        return preferred_equation("crystal", self.d)

    def _of_one_size(self, simulation: Simulation) -> Columns:
        if simulation.phase == "crystal" or (self.named and self.named.phase != "fluid"):
            if self.solid:
                return _against(simulation, self.solid)
            lacking = np.full(len(simulation.eta), True)
            return _noted(_as_simulated(simulation, "crystal"), {"no crystal installed": lacking})
        fluid = _against(simulation, self.fluid)
        is_dense = (simulation.eta > transition(self.d)[1]) & (fluid["note"] != "")
        if self.named or simulation.stable is not None or not (is_dense.any() and self.solid):
            return fluid
        crystal = _against(simulation, self.solid)
        is_crystal = is_dense & (abs(simulation.Z / crystal["reference"] - 1) < _NEAR_THE_CRYSTAL)
        return {name: np.where(is_crystal, crystal[name], fluid[name]) for name in fluid}

    @cached_property
    def rule(self) -> MixingRule:
        return mixture(self.fluid, diameters=[1], fractions=[1], rule=self._rule).rule

    @cached_property
    def rule_error(self) -> RuleError:
        return RuleError(self.fluid, self.rule, installed(MixtureSimulation))

    def _of_mixture(self, state: MixtureSimulation) -> Columns:
        """It is covered where the fluid is, at the packing fraction at which the rule uses that."""
        mix = Mixture(self.fluid, state.diameters, state.fractions, self.rule)
        eta = np.array([state.eta])
        z, error = mix.compressibility_factor(eta), self.rule_error.at(mix, state)
        if mix.uses_fluid:
            eta = mix.effective_packing_fraction(eta)
            pure = self.fluid.compressibility_factor(eta)
            error = np.hypot(error, z * equation_error(self.fluid, eta, pure) / pure)
        diameters, fractions = (
            " ".join(f"{x:.4g}" for x in row) for row in (mix.diameters, mix.fractions)
        )
        found = {"reference": z, "reference_std": error + 0 * z}
        columns = _as_simulated(state, f"σ {diameters}, x {fractions}") | found
        return _noted(columns, _not_covered(self.fluid, eta, z))

    def points(self, runs: Sequence[Simulation | MixtureSimulation]) -> xr.Dataset:
        parts = [
            self._of_one_size(run) if isinstance(run, Simulation) else self._of_mixture(run)
            for run in runs
        ]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        deviation = columns["Z"] + columns["shift"] - columns["reference"]
        columns |= {"deviation": deviation, "sigmas": math.nan * deviation}
        columns["relative_deviation"] = deviation / columns["reference"]
        points = xr.Dataset(
            {
                name: ("point", columns[name], {"long_name": text})
                for name, text in _MEANINGS.items()
            }
        )
        sigmas = deviations_of(points).sigmas
        points["sigmas"].values = np.where(columns["note"] == "", sigmas, math.nan)
        return points
