"""From a theory's record to its correlations."""

from functools import cached_property

import numpy as np

from hscore._errors import BuildError, HscoreError, PluginError, describe, warn
from hscore._numerics.types import Array
from hscore._ornstein_zernike.correlations import Correlations
from hscore._ornstein_zernike.solution import solve_closure
from hscore._plugins.structure_records import StructureTheory
from hscore._structure.state import State

# Well above the numerical error of g at contact, which is 2e-3 for dense rods.
_CONTACT_TOLERANCE = 0.01


class Charged:
    """A context that names the theory and the state in any error, and quiets NumPy's warnings."""

    def __init__(self, theory: StructureTheory, state: State) -> None:
        self._theory, self._state, self._quiet = theory, state, np.errstate(all="ignore")

    def __enter__(self) -> None:
        self._quiet.__enter__()

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self._quiet.__exit__(None, None, None)
        if not isinstance(error, Exception) or isinstance(error, MemoryError | Warning):
            return
        name, where = self._theory.name, f"d = {self._state.d}, η = {self._state.eta:g}"
        if not isinstance(error, HscoreError):
            raise PluginError(f"the theory {name} failed at {where}: {describe(error)}") from error
        error.args = (f"{name} at {where}: {error}",)


class _FromDirect(Correlations):
    """A given c(k) may leave g in the cores. Then g just outside is not the contact value."""

    @cached_property
    def _cores_are_empty(self) -> bool:
        contacts = self.spheres.contacts
        just_outside = self._outside(contacts.ravel()).reshape(contacts.shape * 2)
        own = np.einsum("ijij->ij", just_outside)
        return np.allclose(own, self.contact_values, rtol=_CONTACT_TOLERANCE)

    def radial(self, r: Array) -> Array:
        if not self._cores_are_empty:
            warn("this c(k) does not keep the cores empty, so g(r) is not that of hard spheres")
        return super().radial(r)


def correlations(theory: StructureTheory, state: State) -> Correlations:
    closure, bridge, direct = theory.closure, theory.bridge, theory.direct
    if closure:
        return solve_closure(state, lambda gamma, r, _: closure(gamma, r, state))
    if bridge:
        return solve_closure(state, lambda gamma, r, _: np.exp(gamma + bridge(gamma, r, state)))
    if direct:

        def matrices(k: Array) -> Array:
            values = np.asarray(direct(k[:, None, None], state), dtype=float)
            values = np.broadcast_to(values, (len(k), *state.contacts.shape))
            is_finite = np.isfinite(values).all(axis=(1, 2))
            if not is_finite.all():
                raise BuildError(f"c(k) is not finite at k = {k[~is_finite][0]:g}")
            return values

        given = _FromDirect(state, matrices)
        given.check()
        return given
    assert theory.solve
    found = theory.solve(state)
    if not isinstance(found, Correlations):
        raise TypeError(f"it returned {found!r:.60}, not hscore.numerics.Correlations")
    return found
