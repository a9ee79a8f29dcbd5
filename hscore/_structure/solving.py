"""From a theory's record to its correlations."""

import contextlib
from collections.abc import Iterator

import numpy as np

from hscore._errors import HscoreError, PluginError, describe
from hscore._numerics.types import Array
from hscore._ornstein_zernike.correlations import Correlations
from hscore._ornstein_zernike.solution import solve_closure
from hscore._plugins.structure_records import StructureTheory
from hscore._structure.state import State


@contextlib.contextmanager
def charged_to(theory: StructureTheory, state: State) -> Iterator[None]:
    """Names the theory and the state in any error."""
    try:
        with np.errstate(all="ignore"):
            yield
    except HscoreError as error:
        error.args = (f"{theory.name} at d = {state.d}, η = {state.eta:g}: {error}",)
        raise
    except MemoryError:
        raise
    except Exception as error:
        where = f"d = {state.d}, η = {state.eta:g}"
        raise PluginError(
            f"the theory {theory.name} failed at {where}: {describe(error)}"
        ) from error


def correlations(theory: StructureTheory, state: State) -> Correlations:
    closure, bridge, direct = theory.closure, theory.bridge, theory.direct
    if closure:
        return solve_closure(state, lambda gamma, r, _: closure(gamma, r, state))
    if bridge:
        return solve_closure(state, lambda gamma, r, _: np.exp(gamma + bridge(gamma, r, state)))
    if direct:

        def matrices(k: Array) -> Array:
            values = np.asarray(direct(k[:, None, None], state), dtype=float)
            return np.broadcast_to(values, (len(k), *state.contacts.shape))

        found = Correlations(state, matrices)
        found.check()
        return found
    assert theory.solve
    found = theory.solve(state)
    if not isinstance(found, Correlations):
        raise TypeError(f"it returned {found!r:.60}, not hscore.numerics.Correlations")
    return found
