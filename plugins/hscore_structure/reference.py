"""The structure that is fitted to simulation, and consistent with the reference equation of state.

The bridge function is Verlet's, with the equation's contact values, plus the fitted correction.
The solver then pins each c_ij(k = 0) to the equation's. A mixture takes the correction of one size
that is as crowded.
"""

import functools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, Correlations, Solution, solve_closure
from hscore_structure import correction, percus_yevick, verlet

# The flatness of a sphere against a wall, in a fluid of one size.
FLATTEST = 2.0
# The share of the compressibility that pairs too far off to be pinned may leave unmet.
_UNMET = 1e-3


def flatness(state: Any) -> Array:
    """Each pair's harmonic mean diameter, over that of the fluid round it."""
    usual_size = state.moment(state.d - 1) / state.moment(state.d - 2)
    return np.asarray(np.outer(state.diameters, state.diameters) / state.contacts / usual_size)


@attrs.frozen(eq=False)
class Bridge:
    """`amounts` are those of the basis's splines in the gap. `error(gap)` is for error bars."""

    state: Any
    basis: correction.Basis
    amounts: Array
    contact_values: Array
    direct_at_zero: Array | None = None
    error: Callable[[Array], Array | float] = lambda gap: 0.0

    def _correction(self, r: Array) -> Array:
        """In a mixture, each size of neighbour adds its share on its own scale.

        Every scale and height is 1 for one size. Their powers were chosen on simulated mixtures.
        """
        state, sizes = self.state, self.state.diameters
        gap = np.maximum(r - state.contacts, 0)
        scales = (sizes[:, None, None] ** 2 * state.contacts * state.typical_diameter) ** 0.25
        by_neighbour = self.basis.curve(self.amounts, gap[:, None] / scales)
        fitted = np.einsum("k,pkij->pij", state.volume_shares, by_neighbour)
        return np.asarray(np.sqrt(np.minimum(flatness(state), FLATTEST)) * fitted + self.error(gap))

    def solved(self, near: Solution) -> Solution:
        state = self.state
        shares = np.outer(state.fractions, state.fractions) * state.contacts**state.d
        shares /= shares.sum()
        u = verlet.usual_u(state.d, (shares * self.contact_values).sum())
        last: list[Array] = []

        def g(gamma: Array, r: Array, at_contact: Array) -> Array:
            if not (last and last[0] is r):  # the solver asks for the same r again and again
                last[:] = r, self._correction(r)
            b = verlet.b_from(u, (shares * at_contact).sum())
            own = verlet.bridge(gamma, at_contact, self.contact_values, b)
            return np.asarray(np.exp(gamma + own + last[1]))

        return solve_closure(state, g, near, direct_at_zero=self.direct_at_zero)


@functools.lru_cache(maxsize=1)  # for the errors of the same state
def central(state: Any) -> tuple[Bridge, Solution]:
    fitted = correction.fitted(state.d)
    one_size_eta = state.eta / (state.eta + state.roominess * (1 - state.eta))
    amounts = fitted.at(one_size_eta)
    bridge = Bridge(state, fitted.basis, amounts, state.contact_values, state.direct_at_zero)
    near = verlet.first_guess(state)
    try:
        found = bridge.solved(near)
    except hscore.BuildError:  # very unequal spheres start too far off to be pinned at once
        found = bridge.solved(attrs.evolve(bridge, direct_at_zero=None).solved(near))
    if not abs(found.compressibility / state.compressibility - 1) < _UNMET:
        raise hscore.BuildError(f"the fit cannot be brought to the S(0) of {state.fluid.spec}")
    return bridge, found


def solve(state: Any) -> Correlations:
    return percus_yevick.solve(state) if state.d == 1 else central(state)[1]


def separable(k: Array, state: Any) -> tuple[Array, Array] | None:
    return percus_yevick.separable(k, state) if state.d == 1 else None


def valid(state: Any) -> float:
    if state.d == 1:
        return 1.0
    top = min(correction.fitted(state.d).basis.top, state.fluid.valid[1])
    return float(state.as_crowded_as(top))
