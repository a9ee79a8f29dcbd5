"""One theory at one state, by the cheapest way to each function."""

from functools import cached_property

import numpy as np

from hscore._errors import BuildError
from hscore._numerics.types import Array
from hscore._ornstein_zernike.correlations import Correlations, PairFunction
from hscore._plugins.registry import registry
from hscore._plugins.structure_records import StructureTheory
from hscore._structure.sizes import FewSizes, are_many
from hscore._structure.solving import correlations
from hscore._structure.state import State
from hscore._structure.table import Table

# Here S is the identity to rounding error, and beyond it powers of k may overflow.
_HIGHEST_K = 1e12


class Model:
    """Functions of rows of points, for distinct sizes, with the largest diameter as the unit.

    `direct`, if given, is a quicker c(k). `solved`, if given, replaces the theory's own solution.
    """

    def __init__(
        self,
        theory: StructureTheory,
        state: State,
        *,
        direct: PairFunction | None = None,
        solved: Correlations | None = None,
    ) -> None:
        self.theory, self.state, self._direct, self._solved = theory, state, direct, solved
        self._sizes = FewSizes(state) if are_many(state) else None
        self._few = self._sizes.few if self._sizes else state

    @property
    def solved(self) -> Correlations:
        if self._solved is None:
            self._solved = correlations(self.theory, self._few)
        return self._solved

    @cached_property
    def variants(self) -> list["Model"]:
        """Each is off by one standard error."""
        found = self.theory.errors(self._few) if self.theory.errors else ()
        return [Model(self.theory, self.state, solved=one) for one in found]

    def _in_r(self, function: PairFunction, r: Array) -> Array:
        return self._sizes.in_r(function, r) if self._sizes else function(r)

    def radial(self, r: Array) -> Array:
        return self._in_r(self.solved.radial, r)

    def direct_in_r(self, r: Array) -> Array:
        return self._in_r(self.solved.direct_in_r, r)

    def _of_one_size(self, k: Array) -> Array:
        direct = (self._direct or self.solved.direct)(np.minimum(k, _HIGHEST_K))
        inverse = 1 - self.state.density * direct
        if not inverse.min() > 0:
            raise BuildError("S(k) is negative or infinite at this density")
        return np.asarray(1 / inverse)

    def _total(self, k: Array) -> tuple[Array, Array]:
        """u and H such that h(k) = u H uᵀ. u has a row for each species, and few columns."""
        state, k = self.state, np.minimum(k, _HIGHEST_K)
        if not self._sizes:
            direct = self.solved.direct(k)
            return np.eye(len(state.diameters))[None], direct + state.indirect(direct)
        if self.theory.separable and (parts := self.theory.separable(k, state)):
            weights, kernel = parts
            moments = (weights.swapaxes(1, 2) * state.densities) @ weights
            return weights, np.linalg.solve(np.eye(len(kernel)) - kernel @ moments, kernel[None])
        return self._sizes.total(self.solved, k)

    def factor(self, k: Array, species: Array, densities: Array) -> Array:
        """Ashcroft and Langreth's S_ij, for species that have these sizes and densities."""
        if len(species) == 1:
            return self._of_one_size(k)
        rows, middle = self._total(k)
        scaled = np.sqrt(densities)[:, None] * rows[:, species]
        return np.asarray(np.eye(len(species)) + scaled @ middle @ scaled.swapaxes(1, 2))

    def interference(self, k: Array, amplitudes: Array) -> Array:
        """Σ a_i* a_j h_ij(k), where `amplitudes` has a column for each size."""
        if len(self.state.diameters) == 1:
            excess = self._of_one_size(k)[:, 0, 0] - 1
            return np.asarray(abs(amplitudes[:, 0]) ** 2 * excess / (self.state.density or 1))
        rows, middle = self._total(k)
        summed = amplitudes[:, None, :] @ rows
        return np.asarray((summed.conj() @ middle @ summed.swapaxes(1, 2))[:, 0, 0].real)


def model(theory: StructureTheory, state: State, top: float) -> Model:
    """The theory at this state, solved so far that an error would have shown."""
    fluid = state.thermodynamics.given
    is_in_table = len(state.diameters) == 1 and state.eta <= top and isinstance(fluid, str | None)
    if state.d in theory.tabulated and is_in_table and fluid == theory.fluid:
        key = ("table", theory, state.d)
        table = registry().remembered(key, lambda: Table(theory, state, top))
        return Model(theory, state, direct=lambda k: table.direct(state.eta)(k))
    found = Model(theory, state)
    found.solved  # noqa: B018
    return found
