"""The structure that is fitted to simulation, and consistent with the reference equation of state.

The bridge function has three parts: Verlet's, with the equation's contact values; the fitted
correction; and a faint, broad swell, whose height is searched for to give the equation's
compressibility exactly. A mixture takes the correction of one size that is as crowded.
"""

import functools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from hscore.numerics import Array, Correlations
from hscore_structure import correction, percus_yevick, tuning

# The swell's height for each unit of the search's constant, and d times the gap at which it peaks.
_SWELL_HEIGHT, _SWELL_GAP = 0.05, 2.0
# A sphere against a wall, in a fluid of one size.
_FLATTEST = 2.0


@attrs.frozen(eq=False)
class Bridge:
    """`amounts` are those of the basis's splines in the gap. `error` is for error bars."""

    state: Any
    basis: correction.Basis
    amounts: Array
    contact_values: Array
    error: Callable[[Array], Array | float] = lambda gap: 0.0

    def _added(self, r: Array, swell: float) -> Array:
        """In a mixture, each size of neighbour adds its share of the correction on its own scale.

        Every scale and height is 1 for one size. Their powers were chosen on simulated mixtures.
        """
        state, sizes, d = self.state, self.state.diameters, self.state.d
        gap = np.maximum(r - state.contacts, 0)
        scales = (sizes[:, None, None] ** 2 * state.contacts * state.typical_diameter) ** 0.25
        volumes = state.fractions * sizes**d / state.moment(d)
        fitted = np.einsum(
            "k,pkij->pij", volumes, self.basis.curve(self.amounts, gap[:, None] / scales)
        )
        usual_size = state.moment(d - 1) / state.moment(d - 2)
        flatness = np.minimum(np.outer(sizes, sizes) / state.contacts / usual_size, _FLATTEST)
        x = d * gap / (_SWELL_GAP * usual_size)
        broad = _SWELL_HEIGHT * swell * x * np.exp(1 - x) / (1 + gap / state.contacts) ** (d - 1)
        return np.asarray(np.sqrt(flatness) * fitted + flatness * broad + self.error(gap))

    def closure(self, swell: float = 0.0) -> tuning.Closure:
        state = self.state
        shares = np.outer(state.fractions, state.fractions) * state.contacts**state.d
        shares /= shares.sum()
        u = tuning.usual_u(state.d, (shares * self.contact_values).sum())
        last: list[Array] = []

        def added(r: Array) -> Array:
            if not (last and last[0] is r):  # the solver asks for the same r again and again
                last[:] = r, self._added(r, swell)
            return last[1]

        def g(gamma: Array, r: Array, at_contact: Array) -> Array:
            b = tuning.b_from(u, (shares * at_contact).sum())
            verlet = tuning.verlet_bridge(gamma, at_contact, self.contact_values, b)
            return np.asarray(np.exp(gamma + verlet + added(r)))

        return g


def _one_size_eta(state: Any) -> float:
    """The η at which one size is as crowded."""
    return float(state.eta / (state.eta + state.roominess * (1 - state.eta)))


def bridge(state: Any) -> Bridge:
    fitted = correction.fitted(state.d)
    return Bridge(state, fitted.basis, fitted.at(_one_size_eta(state)), state.contact_values)


@functools.lru_cache(maxsize=1)  # for the errors of the same state
def tuned(state: Any) -> tuning.Tuned:
    start = tuning.first_guess(state, 0.0)
    return tuning.tune(state, bridge(state).closure, state.compressibility, start)


def solve(state: Any) -> Correlations:
    return percus_yevick.solve(state) if state.d == 1 else tuned(state).solution


def separable(k: Array, state: Any) -> tuple[Array, Array] | None:
    return percus_yevick.separable(k, state) if state.d == 1 else None


def valid(state: Any) -> float:
    if state.d == 1:
        return 1.0
    return float(
        state.as_crowded_as(min(correction.fitted(state.d).basis.top, state.fluid.valid[1]))
    )
