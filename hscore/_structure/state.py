"""The state that a theory is given, with what its equation of state says of it."""

from functools import cached_property

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import BuildError, UnsupportedError
from hscore._mixtures.mixture import Mixture, mixture
from hscore._numerics.types import Array
from hscore._ornstein_zernike.spheres import Spheres
from hscore._plugins.building import as_equation
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.registry import registry
from hscore._virial.conventions import sphere_volume


def _named_or_best(spec: str | None, d: int) -> EquationOfState:
    if spec is None:
        from hscore._compare.best_method import best_spec

        spec = best_spec(d)
    return as_equation(spec, d)


class Thermodynamics:
    """The user's choice of equation and mixing rule, built only if a theory asks for it."""

    def __init__(
        self, d: int, fluid: str | EquationOfState | None, rule: str | MixingRule | None
    ) -> None:
        self.d, self.given, self.rule = d, fluid, rule
        self.used: EquationOfState | None = None

    def built(self) -> EquationOfState:
        given, d = self.given, self.d
        if isinstance(given, str | None):  # a fit asks again at every η
            found = registry().remembered(("fluid", given, d), lambda: _named_or_best(given, d))
        else:
            found = as_equation(given, d)
        if found.phase != "fluid":
            raise UnsupportedError(f"a theory needs a fluid, and {found.spec} is a {found.phase}")
        return found

    @property
    def fluid(self) -> EquationOfState:
        self.used = self.used or self.built()
        return self.used


class State(Spheres):
    """Distinct sizes in rising order, at one η."""

    def __init__(
        self, eta: float, diameters: Array, fractions: Array, thermodynamics: Thermodynamics
    ) -> None:
        super().__init__(thermodynamics.d, eta, diameters, fractions)
        self.thermodynamics = thermodynamics

    def at(self, eta: float) -> "State":
        return State(eta, self.diameters, self.fractions, self.thermodynamics)

    def with_sizes(self, diameters: Array, fractions: Array) -> "State":
        return State(self.eta, diameters, fractions, self.thermodynamics)

    @cached_property
    def roominess(self) -> float:
        """1 for one size, and more for a spread of sizes, which packs more easily.

        The mixture is about as crowded as one size whose η/(1 - η) is so many times smaller.
        """
        if len(self.diameters) == 1:
            return 1.0
        return self.moment(self.d) * self.moment(self.d - 2) / self.moment(self.d - 1) ** 2

    def as_crowded_as(self, eta: float) -> float:
        """The η at which these sizes are as crowded as one size is at `eta`."""
        return eta / (eta + (1 - eta) / self.roominess)

    @property
    def fluid(self) -> EquationOfState:
        """The equation of one size."""
        return self.thermodynamics.fluid

    @cached_property
    def equation(self) -> EquationOfState | Mixture:
        """The equation of these sizes."""
        if len(self.diameters) == 1:
            return self.fluid
        rule = self.thermodynamics.rule
        return mixture(self.fluid, diameters=self.diameters, fractions=self.fractions, rule=rule)

    @property
    def _contact_name(self) -> str:
        return "contact_value" if len(self.diameters) == 1 else "contact_values"

    def _of_equation(self, name: str) -> Array:
        equation, spec = self.equation, self.fluid.spec
        if not self.eta < equation.domain_end:
            raise BuildError(f"the equation {spec} ends at η = {equation.domain_end:.6g}")
        values = np.asarray(getattr(equation, name)(self.eta))
        if not np.all((values > 0) & (values < np.inf)):
            raise BuildError(f"the equation {spec} has no positive {name.replace('_', ' ')} here")
        return values

    @cached_property
    def contact_values(self) -> Array:
        return self._of_equation(self._contact_name).reshape(self.contacts.shape)

    @cached_property
    def compressibility(self) -> float:
        """∂ρ/∂(P/kT), which for one size is S(0)."""
        return float(self._of_equation("isothermal_compressibility"))

    @cached_property
    def direct_at_zero(self) -> Array:
        """c_ij(k = 0), which is -∂μ_i/∂ρ_j of the excess chemical potentials."""
        if isinstance(self.equation, Mixture):
            return -self.equation._thermodynamics.potential_slopes(self.eta)
        slope = self.equation.derivative("excess_chemical_potential", self.eta)
        return np.full((1, 1), -sphere_volume(self.d) * slope)

    @cached_property
    def errors(self) -> tuple[Array, float]:
        """Those that the equation gives for the contact values and the compressibility."""
        contacts, compressibility = (
            self.equation.uncertainty(name, self.eta)
            for name in (self._contact_name, "isothermal_compressibility")
        )
        return np.reshape(contacts, self.contacts.shape), compressibility
