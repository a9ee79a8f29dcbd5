"""The mixture that users hold."""

import math
import pickle
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hscore._eos import sampling
from hscore._eos.arrays import BLOCK, MAX_POINTS, as_points, elementwise, in_blocks
from hscore._eos.equation import EquationOfState
from hscore._eos.sampling import DEFAULT_SAMPLES
from hscore._eos.thermodynamics import Thermodynamics
from hscore._errors import (
    InputError,
    PluginError,
    UnsupportedError,
    describe,
    unknown_name,
    warn,
    warn_outside,
)
from hscore._mixtures.composition import Composition
from hscore._mixtures.thermodynamics import MixedThermodynamics
from hscore._numerics.types import Array
from hscore._plugins.building import as_equation
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.registry import installed, registry

# The method behind each property, and its name in tables.
PROPERTIES = {
    "compressibility_factor": "Z",
    "pressure": "pressure",
    "excess_free_energy": "excess_free_energy",
    "excess_chemical_potentials": "excess_chemical_potential",
    "isothermal_compressibility": "isothermal_compressibility",
    "contact_values": "contact_value",
}
PER_SPECIES, PER_PAIR = "excess_chemical_potentials", "contact_values"
# How many sampled values an error bar holds in memory at once.
_SAMPLED_BLOCK = 16 * BLOCK


def like_pairs(template: Any, values: Array, label: str) -> Any:
    """Values with two last axes of species, labelled like `template` if it is a DataArray."""
    if not hasattr(template, "coords"):
        return values
    return type(template)(
        values, template.coords, (*template.dims, "species_i", "species_j"), label
    )


def _over(
    compute: Callable[[Array], Array], at: Any, name: str, label: str, trailing: tuple[int, ...]
) -> Any:
    if len(trailing) < 2:
        return elementwise(compute, at, name, label, ("species", trailing[0]) if trailing else None)
    points = as_points(at, name)
    if points.size * math.prod(trailing) > MAX_POINTS:
        raise InputError(
            f"{points.size} values of {name} for each pair of {trailing[0]} species is past the "
            f"limit of {MAX_POINTS:.0e}"
        )
    return like_pairs(at, compute(points), label)


def _pure_values(state: Thermodynamics, name: str, eta: Array) -> Array:
    compute, inside = getattr(state, name), state.contains(eta)
    if inside.all():
        return np.asarray(compute(eta))
    return np.where(inside, compute(np.where(inside, eta, 0.0)), np.nan)


def _check_pairing(fluid: EquationOfState, rule: MixingRule) -> None:
    if fluid.phase != "fluid":
        raise UnsupportedError(f"a mixing rule needs a fluid, and {fluid.spec} is a {fluid.phase}")
    if fluid.form.anchor or not fluid._thermodynamics.has_free_energy:
        raise UnsupportedError(
            f"a mixing rule needs a fluid that starts from the ideal gas, and {fluid.spec} does not"
        )
    if not rule.applies(fluid.d):
        supported = ", ".join(map(str, rule.dimensions or ()))
        raise UnsupportedError(f"the rule {rule.name} is for d = {supported}, not d = {fluid.d}")


class Mixture:
    """An additive mixture, as `hscore.mixture` returns it.

    Properties take η as an equation of state's do. Outside 0 ≤ η < `domain_end` they are NaN,
    with one `DomainWarning` a call. Lengths are in the unit of `diameters`.
    """

    def __init__(
        self, fluid: EquationOfState, diameters: ArrayLike, fractions: ArrayLike, rule: MixingRule
    ) -> None:
        _check_pairing(fluid, rule)
        self.fluid, self.rule, self.d = fluid, rule, fluid.d
        self._composition = composition = Composition(fluid.d, diameters, fractions)
        self.diameters, self.fractions = composition.diameters, composition.fractions
        self.mean_volume = composition.mean_volume
        pure = partial(_pure_values, fluid._thermodynamics)
        self._thermodynamics = MixedThermodynamics(rule, composition, pure)
        self._try_rule()

    @np.errstate(all="ignore")
    def _try_rule(self) -> None:
        """Run it once in every way, so that a faulty rule is named here."""
        eta = min(self.fluid.domain_end, 2.0**-self.d) * np.array([[1 / 8], [1 / 4]])
        failed = f"the mixing rule {self.rule.name} failed at d = {self.d}"
        try:
            energy = self._thermodynamics.excess_free_energy(eta)
            at_zero = self._thermodynamics.excess_free_energy(1e-12 * eta[:1])
            alone = self._thermodynamics.excess_free_energy(eta[:1])
            potentials = self._thermodynamics.excess_chemical_potentials(eta)
        except Exception as error:
            raise PluginError(f"{failed}: {describe(error)}") from error
        if not np.isfinite(potentials).all():
            raise PluginError(f"{failed}: its free energy is NaN or infinite near η = 0")
        if not abs(at_zero.item()) < 1e-9:
            raise PluginError(
                f"{failed}: an excess free energy is 0 at η = 0, not {at_zero.item():g}"
            )
        if energy.shape != eta.shape or not math.isclose(energy[0, 0], alone[0, 0]):
            raise PluginError(f"{failed}: its value at one η depends on the other η of an array")

    @property
    def b2(self) -> float:
        """The exact coefficient of η in Z."""
        return self._composition.coefficients[2].value

    @property
    def b3(self) -> float:
        """The exact coefficient of η² in Z."""
        return self._composition.coefficients[3].value

    @property
    def uses_fluid(self) -> bool:
        """Whether the rule takes anything from the pure fluid's equation."""
        return not math.isnan(self.effective_packing_fraction(0.0))

    @cached_property
    @np.errstate(all="ignore")
    def domain_end(self) -> float:
        """The η at which the rule leaves the pure fluid's domain, or else ends by itself."""
        return self._thermodynamics.end

    def compressibility_factor(self, eta: Any) -> Any:
        """Z = P/(ρkT), where ρ counts all the particles."""
        return self._property("compressibility_factor", eta)

    def pressure(self, eta: Any) -> Any:
        """P/kT."""
        return self._property("pressure", eta)

    def excess_free_energy(self, eta: Any) -> Any:
        """Excess Helmholtz free energy per particle, in kT."""
        return self._property("excess_free_energy", eta)

    def excess_chemical_potentials(self, eta: Any) -> Any:
        """In kT, with the species along a last axis."""
        return self._property("excess_chemical_potentials", eta)

    def isothermal_compressibility(self, eta: Any) -> Any:
        """∂ρ/∂(P/kT) at fixed composition, which is 1/Σ sqrt(x_i x_j) [S(0)⁻¹]_ij."""
        return self._property("isothermal_compressibility", eta)

    def contact_values(self, eta: Any) -> Any:
        """g_ij at contact, with the species along two last axes. They give this pressure."""
        return self._property("contact_values", eta)

    def effective_packing_fraction(self, eta: Any) -> Any:
        """The η at which the rule evaluates the pure fluid; NaN if it does not use it."""
        return self._property("effective_packing_fraction", eta)

    def packing_fraction(self, pressure: Any) -> Any:
        """The η of a pressure P/kT, on the branch that rises from η = 0."""
        return elementwise(self._inverse, pressure, "pressure", "eta")

    def uncertainty(
        self,
        name: str,
        at: Any,
        *,
        samples: int = DEFAULT_SAMPLES,
        seed: int = 0,
        at_pressure: bool = False,
    ) -> Any:
        """One standard error of a property at `at`: the pure fluid's, carried through the rule.

        It omits the rule's own error. With `at_pressure`, and for "packing_fraction", `at` is a
        pressure, which is held fixed instead of η.
        """
        if name not in (known := [*PROPERTIES, "packing_fraction"]):
            raise unknown_name("property", name, known)
        samples, seed = sampling.checked(samples, seed)
        if self.uses_fluid and self.fluid._unknown_errors:
            warn(self.fluid._unknown_errors)
        at_pressure = at_pressure or name == "packing_fraction"
        trailing = self._trailing(name)

        def errors(points: Array) -> Array:
            sampling.check_work(points.size * math.prod(trailing), samples)
            eta = self._inverse(points) if at_pressure else self._inside(points)
            spread = partial(self._spread, name, at_pressure, samples, seed)
            return in_blocks(spread, eta, max(1, _SAMPLED_BLOCK // samples), trailing)

        return _over(errors, at, "the point", f"{name}_std", trailing)

    def _spread(self, name: str, at_pressure: bool, samples: int, seed: int, eta: Array) -> Array:
        values = self.fluid._error_bars(samples, seed).values
        sampled = MixedThermodynamics(self.rule, self._composition, values)
        if at_pressure:  # each sample's η at this pressure, to first order in its scatter
            pressure, slope = self._thermodynamics.pressure_and_slope(eta)
            if name == "pressure":
                return np.asarray(0 * pressure)
            eta = eta + (pressure - sampled.pressure(eta)) / slope
        if name == "packing_fraction":
            return sampling.spread(eta)
        if name == PER_SPECIES:
            terms, weights = sampled.potential_terms(eta), sampled.potential_weights.T
        elif name == PER_PAIR:
            terms, weights = sampled.contact_terms(eta), sampled.contact_weights.T
        else:
            return sampling.spread(getattr(sampled, name)(eta))
        terms = terms.swapaxes(1, 2)  # (points, terms, samples)
        group = max(1, _SAMPLED_BLOCK // terms[:, 0].size)
        groups = (weights[start : start + group] for start in range(0, len(weights), group))
        return np.hstack([sampling.spread(some @ terms) for some in groups])

    def _trailing(self, name: str) -> tuple[int, ...]:
        """The shape of a property at one point."""
        return (len(self.diameters),) * {PER_SPECIES: 1, PER_PAIR: 2}.get(name, 0)

    def _property(self, name: str, eta: Any) -> Any:
        compute, trailing = getattr(self._thermodynamics, name), self._trailing(name)

        def values(points: Array) -> Array:
            return in_blocks(compute, self._inside(points), trailing=trailing)

        return _over(values, eta, "η", PROPERTIES.get(name, name), trailing)

    def _inside(self, eta: Array) -> Array:
        """η, with NaN and a warning for what lies outside the domain."""
        inside = (eta >= 0) & (eta < self.domain_end)
        if inside.all():
            return eta
        self._warn_outside("η", eta[~inside], f"0 ≤ η < {self.domain_end:.6g}")
        return np.where(inside, eta, np.nan)

    def _inverse(self, pressure: Array) -> Array:
        eta = in_blocks(self._thermodynamics.packing_fraction, pressure)
        if np.isnan(eta).any():
            domain = f"0 ≤ pressure ≤ {self._thermodynamics.highest_pressure:.6g}"
            self._warn_outside("pressure", pressure[np.isnan(eta)], domain)
        return eta

    def _warn_outside(self, name: str, values: Array, domain: str) -> None:
        warn_outside(name, values, f"this mixture ({self.rule.name} on {self.fluid.spec})", domain)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # which takes a script's own rule by value

        return _unpickle, (self.fluid, self.diameters, self.fractions, cloudpickle.dumps(self.rule))

    def __repr__(self) -> str:
        return (
            f"<Mixture of {len(self.diameters)} species, d = {self.d}\n"
            f"  the rule {self.rule.name} on {self.fluid.spec}\n"
            f"  diameters {self.diameters.min():g} to {self.diameters.max():g}, "
            f"b_2 = {self.b2:.7g}, b_3 = {self.b3:.7g}\n"
            f"  domain 0 ≤ η < {self.domain_end:.6g}>"
        )


def _unpickle(fluid: EquationOfState, diameters: Array, fractions: Array, rule: bytes) -> Mixture:
    return Mixture(fluid, diameters, fractions, pickle.loads(rule))


def _find_rule(rule: str | MixingRule | None) -> MixingRule:
    if isinstance(rule, MixingRule):
        return rule
    if rule is not None:
        return registry().find(MixingRule, rule)[1]
    rules = installed(MixingRule)
    defaults = [one for one in rules if one.default]
    if len(defaults) != 1:
        known = ", ".join(sorted(one.name for one in rules)) or "none"
        raise InputError(
            f"name a mixing rule, since {len(defaults)} are marked as the default. Known: {known}."
        )
    return defaults[0]


def mixture(
    fluid: str | EquationOfState,
    /,
    d: int | None = None,
    *,
    diameters: ArrayLike,
    fractions: ArrayLike,
    rule: str | MixingRule | None = None,
) -> Mixture:
    """An additive mixture, from a pure fluid's spec and `d`, or from its built equation.

    `fractions` are number fractions. `rule` names a mixing rule; without it, the default is taken.
    """
    return Mixture(as_equation(fluid, d), diameters, fractions, _find_rule(rule))
