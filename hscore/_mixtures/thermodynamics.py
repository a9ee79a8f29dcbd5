"""Every property of a mixture from its rule, on arrays of shape (points, samples).

The rule is differentiated forwards, once in η and once in each average of the composition that it
uses. The chain rule then gives all the chemical potentials at once, however many the species.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import attrs
import numpy as np

from hscore._mixtures import contacts
from hscore._mixtures.clusters import one_component
from hscore._mixtures.composition import Average, Composition
from hscore._numerics.memo import remembering
from hscore._numerics.roots import solve_increasing
from hscore._numerics.types import Array
from hscore._plugins.mixing_rule import MixingRule
from hscore._tracing.dual import Dual, with_slope

# Six rounds of 256 steps narrow a bracket to 4e-15 of its width.
_STEPS, _ROUNDS = 256, 6
_TINY = 1e-300
# A share of η that leaves errors near 1e-9 in a difference of second order, and the least 2^d η
# of which it is taken.
_STEP, _DILUTE = 2e-5, 1e-3
# Below this η, powers of it underflow, and the second virial coefficient is all that counts.
_EMPTY = 1e-50

# A property of the pure fluid, by name, at some packing fractions; NaN outside its domain.
PureValues = Callable[[str, Array], Array]


@attrs.frozen
class _Mix:
    """The `mix` that a rule is given. `read` turns an average into a number or a series."""

    _composition: Composition
    _read: Callable[[Average], Any]

    @property
    def d(self) -> int:
        return self._composition.d

    @property
    def b2(self) -> Any:
        return self._read(self._composition.coefficients[2])

    @property
    def b3(self) -> Any:
        return self._read(self._composition.coefficients[3])

    def moment(self, k: float) -> Any:
        return self._read(self._composition.moment(k))


@attrs.frozen
class _Pure:
    """The `pure` that a rule is given."""

    b2: float
    b3: float
    free_energy: Callable[[Any], Any]


class _PureFreeEnergy:
    """A fluid's excess free energy a(e), as a function that can be differentiated twice."""

    def __init__(self, values: PureValues, b2: float) -> None:
        def slope(e: Array) -> Array:
            return b2 * values("contact_value", e)

        def curvature(e: Array) -> Array:
            stiffness = 1 / values("isothermal_compressibility", e)  # 1 + 2 e a' + e² a''
            return np.asarray((stiffness - 1 - 2 * e * slope(e)) / np.maximum(e * e, _TINY))

        # Each derivative of the rule asks for the same e again.
        functions = (partial(values, "excess_free_energy"), slope, curvature)
        self._derivatives = [remembering(function) for function in functions]

    def __call__(self, e: Any, order: int = 0) -> Any:
        if not isinstance(e, Dual):
            return self._derivatives[order](np.atleast_2d(np.asarray(e, dtype=float)))
        slope = None if e.slope is None else e.slope * self(e.value, order + 1)
        return Dual(self(e.value, order), slope)


def _value(average: Average) -> float:
    return np.float64(average.value)  # so that a division by zero gives NaN, as on arrays


def _plain(number: Any) -> Any:
    """Without its slopes."""
    return _plain(number.value) if isinstance(number, Dual) else number


def _first_failure(holds: Callable[[Array], Array], end: float) -> tuple[float, float]:
    """A tight bracket round the least η in (0, end] at which `holds` is false, or round `end`."""
    low, high = 0.0, end
    for _ in range(_ROUNDS):
        grid = np.linspace(low, high, _STEPS + 1)
        last_good = np.argmin(np.append(holds(grid[1:-1, None]), False))
        low, high = float(grid[last_good]), float(grid[last_good + 1])
    return low, high


class MixedThermodynamics:
    """One rule on one composition, over a pure fluid or over all of its samples."""

    def __init__(self, rule: MixingRule, composition: Composition, values: PureValues) -> None:
        self._rule, self._composition, self._values = rule, composition, values
        b2, b3 = one_component(composition.d)
        self._pure = _Pure(b2, b3, _PureFreeEnergy(values, b2))

    def _run(
        self, eta: Any, read: Callable[[Average], Any] = _value, pure: _Pure | None = None
    ) -> Any:
        own = eta.copy() if isinstance(eta, np.ndarray) else eta  # a rule may change it in place
        energy = self._rule.free_energy(own, _Mix(self._composition, read), pure or self._pure)
        if not np.any(_plain(eta) < _EMPTY):
            return energy
        # A rule may divide 0 by 0 there.
        return np.where(eta < _EMPTY, self._composition.coefficients[2].value * eta, energy)

    def _energy_and_excess(self, eta: Any) -> tuple[Any, Any]:
        """a, and η ∂a/∂η, which is Z - 1."""
        energy, slope = with_slope(self._run, eta)
        return energy, eta * slope

    def _slope_in(self, varied: Average, eta: Array) -> Any:
        """∂a/∂(one average), at fixed η and the others."""

        def energy(value: Any) -> Any:
            return self._run(eta, lambda average: value if average is varied else _value(average))

        return with_slope(energy, _value(varied))[1]

    @cached_property
    def _averages(self) -> list[Average]:
        """Those that the rule reads."""
        seen: dict[Average, float] = {}
        self._run(np.zeros((1, 1)), lambda average: seen.setdefault(average, _value(average)))
        return list(seen)

    def effective_packing_fraction(self, eta: Array) -> Array:
        """The highest η at which the rule consults the pure fluid; NaN if it never does."""
        highest = np.full(eta.shape, np.nan)

        def watched(effective: Array) -> Any:
            np.fmax(highest, effective, out=highest)
            return self._pure.free_energy(effective)

        self._run(eta, pure=attrs.evolve(self._pure, free_energy=watched))
        return highest

    def excess_free_energy(self, eta: Array) -> Array:
        return np.asarray(self._run(eta) + 0 * eta)

    def compressibility_factor(self, eta: Any) -> Any:
        return 1 + self._energy_and_excess(eta)[1]

    def pressure(self, eta: Any) -> Any:
        return eta * self.compressibility_factor(eta) / self._composition.mean_volume

    def potential_terms(self, eta: Array) -> Array:
        """a, η ∂a/∂η, and ∂a/∂ of each average, along a third axis."""
        slopes = [self._slope_in(average, eta) for average in self._averages]
        return np.stack(np.broadcast_arrays(*self._energy_and_excess(eta), *slopes), axis=-1)

    @cached_property
    def potential_weights(self) -> Array:
        """What each of those terms weighs in each species' ∂(ρa)/∂ρ_i: (terms, species)."""
        volumes = self._composition.relative_volumes
        return np.array([np.ones_like(volumes), volumes, *(one.gradient for one in self._averages)])

    def excess_chemical_potentials(self, eta: Array) -> Array:
        """With the species along a third axis."""
        return np.tensordot(self.potential_terms(eta), self.potential_weights, axes=1)

    def pressure_and_slope(self, eta: Array) -> tuple[Array, Array]:
        """P/kT, and its derivative in η."""
        return with_slope(self.pressure, eta)

    def isothermal_compressibility(self, eta: Array) -> Array:
        return np.asarray(1 / (self.pressure_and_slope(eta)[1] * self._composition.mean_volume))

    def potential_slopes(self, eta: float) -> Array:
        """∂μ_i/∂ρ_j of the excess potentials. Differences run forwards, for absent species."""
        own = self._composition
        volumes = own.mean_volume * own.relative_volumes

        def potentials(added: Array) -> Array:
            densities = eta / own.mean_volume * own.fractions + added
            there = Composition(own.d, own.diameters, densities / densities.sum())
            state = MixedThermodynamics(self._rule, there, self._values)
            return state.excess_chemical_potentials(np.array([[densities @ volumes]])).ravel()

        steps = _STEP * max(eta, _DILUTE / 2**own.d) / np.maximum(volumes, own.mean_volume)
        here = self.excess_chemical_potentials(np.array([[eta]])).ravel()
        rises = [4 * potentials(one) - potentials(2 * one) - 3 * here for one in np.diag(steps)]
        slopes = np.array(rises) / (2 * steps[:, None])
        return np.asarray((slopes + slopes.T) / 2)

    def _mean_contact_value(self, eta: Array) -> Array:
        """(Z - 1)/(b_2 η)."""
        slope = with_slope(self._run, eta)[1] + 0 * eta
        return np.asarray(slope / self._composition.coefficients[2].value)

    @cached_property
    def _one_size(self) -> "MixedThermodynamics":
        return MixedThermodynamics(self._rule, Composition(self._composition.d, 1, 1), self._values)

    def contact_terms(self, eta: Array) -> Array:
        """The amounts of the contact values' shapes, along a third axis."""
        effective = self.effective_packing_fraction(eta)
        effective = np.where(np.isnan(effective), eta, effective)
        pure = self._one_size._mean_contact_value(effective)
        return contacts.terms(
            self._composition, eta, self._mean_contact_value(eta), effective, pure
        )

    @cached_property
    def contact_weights(self) -> Array:
        """What each of those terms weighs in each pair's contact value: (terms, pairs)."""
        return contacts.shapes(self._composition).reshape(-1, len(self._composition.diameters) ** 2)

    def contact_values(self, eta: Array) -> Array:
        """With the pairs along a third axis."""
        return np.tensordot(self.contact_terms(eta), self.contact_weights, axes=1)

    @cached_property
    def end(self) -> float:
        """Where the pure fluid's domain runs out, or the rule meets a singularity of its own."""

        def is_regular(eta: Array) -> Array:
            # Past a pole either the free energy or the pressure is negative.
            energy, excess = self._energy_and_excess(eta)
            return np.asarray((energy >= 0) & (excess > -1))

        last_regular, beyond = _first_failure(is_regular, 1.0)
        return 1.0 if beyond == 1 else last_regular

    @cached_property
    def branch_end(self) -> float:
        """The last η up to which the pressure rises from η = 0."""
        return _first_failure(lambda eta: self.pressure_and_slope(eta)[1] > 0, self.end)[0]

    @cached_property
    def highest_pressure(self) -> float:
        return float(self.pressure(np.array([[self.branch_end]])).item())

    def packing_fraction(self, pressure: Array) -> Array:
        """The inverse of `pressure`, NaN where the rising branch does not reach."""

        def residual(eta: Array) -> tuple[Array, Array]:
            value, slope = self.pressure_and_slope(eta)
            return value - pressure, slope

        reached = (pressure >= 0) & (pressure <= self.highest_pressure)
        ideal = np.where(reached, pressure * self._composition.mean_volume, np.nan)
        start = ideal / (1 + ideal / self.branch_end)
        return solve_increasing(residual, start, 0.0, self.branch_end)
