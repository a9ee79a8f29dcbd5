"""The pair functions of many sizes, from those of a few that stand for them.

The few are the nodes of the distribution's own Gauss quadrature, so they have its first moments.
At a fixed gap between two surfaces, a pair function is smooth in both sizes, and is interpolated.
"""

import itertools
import math

import numpy as np

from hscore._errors import warn
from hscore._numerics.balls import mean_wave
from hscore._numerics.types import Array
from hscore._ornstein_zernike.correlations import Correlations, PairFunction
from hscore._ornstein_zernike.panels import Panels, spaced
from hscore._structure.state import State

# The least number of nodes, by the highest standard deviation of ln σ that it serves.
_NODES = {0.18: 5, 0.32: 7, math.inf: 9}
# Below this `_wave_miss`, Percus-Yevick's measured S is within 1 % of its closed form.
_TOLERATED_MISS = 0.02
# Wave numbers times the mean diameter, over the peaks of S.
_PROBES = np.linspace(0.5, 20, 40)
# Sizes that are closer than this share are one node.
_RESOLUTION = 1e-7
_K_STEP = 1e-4
_GAP_PANEL, _LONGEST_GAP = 0.125, 60.0
_TRUSTED = 0.01


def _gauss_nodes(sizes: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """By Lanczos's process and the eigenvectors of its matrix (Golub & Welsch 1969)."""
    basis = np.sqrt(weights)[:, None]
    while basis.shape[1] < count:
        vector = sizes * basis[:, -1]
        for _ in range(2):  # once more, against rounding
            vector -= basis @ (vector @ basis)
        if np.linalg.norm(vector) < _RESOLUTION:
            break
        basis = np.column_stack([basis, vector / np.linalg.norm(vector)])
    nodes, vectors = np.linalg.eigh(basis.T @ (sizes[:, None] * basis))
    return nodes, vectors[0] ** 2


def _lagrange(nodes: Array, sizes: Array) -> Array:
    """The share of each node in each size."""
    shares = np.ones((len(sizes), len(nodes)))
    for a, b in itertools.permutations(range(len(nodes)), 2):
        shares[:, a] *= (sizes - nodes[b]) / (nodes[a] - nodes[b])
    return shares


def _width(state: State) -> float:
    """The standard deviation of ln σ: by number, or by volume if a tail makes that greater."""
    logs = np.log(state.diameters)
    weightings = (state.fractions, state.volume_shares)
    return max(math.sqrt(shares @ (logs - shares @ logs) ** 2) for shares in weightings)


def _node_counts(state: State) -> list[int]:
    """Those that serve this width, in rising order."""
    width = _width(state)
    return [count for widest, count in _NODES.items() if width <= widest]


def _wave_miss(many: State, nodes: Array, weights: Array) -> float:
    """About how much of ρ c(k) the nodes miss.

    c(k) waves with the size, and sparse nodes in a tail cannot follow that. The transform of the
    ball that a sphere excludes waves alike, and its mean over the true sizes is known.
    """
    d, k = many.d, _PROBES / many.moment(1)

    def excluded(sizes: Array, fractions: Array) -> Array:
        volumes = fractions * (2 * sizes) ** d / many.moment(d)
        return np.asarray(many.eta * mean_wave(d + 2, np.outer(k, sizes)) @ volumes)

    miss = excluded(nodes, weights) - excluded(many.diameters, many.fractions)
    crowding = 1 / (1 - many.eta) ** 2
    return float(crowding * abs(miss).max())


def are_many(state: State) -> bool:
    count = len(state.diameters)
    return count > 1 and count > _node_counts(state)[0] + 1


class FewSizes:
    """`few` is the state to solve. Its largest diameter is `unit` times that of `many`."""

    def __init__(self, many: State) -> None:
        self._many = many
        for count in _node_counts(many):
            self._nodes, weights = _gauss_nodes(many.diameters, many.fractions, count)
            self._are_enough = _wave_miss(many, self._nodes, weights) < _TOLERATED_MISS
            if self._are_enough:
                break
        self._shares = _lagrange(self._nodes, many.diameters)
        self.unit = float(self._nodes[-1])
        self.few = many.with_sizes(self._nodes / self.unit, weights)

    def total(self, found: Correlations, k: Array) -> tuple[Array, Array]:
        """u and H such that h(k) = u H uᵀ.

        At high k, h_ab waves as cos(k σ_ab + φ)/k^((d+1)/2), too fast in the sizes to interpolate.
        Its slope in k gives the sine that goes with it, and so a smooth amplitude and phase.
        """
        few, x = self.few, k * self.unit
        if not self._are_enough:
            warn(
                "the sizes are spread so widely, or have so long a tail, that S may be off by "
                "more than 1 %; error bars omit this"
            )

        def at(x: Array) -> Array:
            direct = found.direct(x)
            return np.asarray(self.unit**few.d * (direct + few.indirect(direct)))

        cosine = at(x)
        decay = ((few.d + 1) / 2 * x / (x * x + (2 * np.pi) ** 2))[:, None, None]
        sine = -((at(x + _K_STEP) - cosine) / _K_STEP + decay * cosine) / few.contacts
        own, nodes = (
            np.exp(0.5j * np.outer(k, one)) for one in (self._many.diameters, self._nodes)
        )
        turned = self._shares * own[:, :, None] * nodes[:, None, :].conj()
        both = np.concatenate([turned.real, turned.imag], axis=-1)
        return both, np.block([[cosine, -sine], [-sine, -cosine]])

    def _warn_of_outliers(self) -> None:
        """Contact values depend on a size much as σ/(σ + ℓ) does."""
        sizes, scale = self._many.diameters, self._many.typical_diameter
        misses = self._shares @ (self._nodes / (self._nodes + scale)) - sizes / (sizes + scale)
        if count := np.sum(abs(misses) > _TRUSTED):
            warn(
                f"{count} of the sizes lie so far from the rest that their pair functions are rough"
            )

    def in_r(self, function: PairFunction, r: Array) -> Array:
        """g or c of every pair. Inside the cores, like is matched with like at a fixed r/σ."""
        self._warn_of_outliers()
        many, few = self._many, self.few
        reach = float(np.clip(r.max(initial=0), 1, _LONGEST_GAP))
        gaps = Panels(spaced([-1.0, 0.0, reach], _GAP_PANEL * many.typical_diameter))
        table = np.empty((len(gaps.nodes), *few.contacts.shape))
        for a, b in zip(*np.triu_indices(len(few.contacts)), strict=True):
            stretch = np.where(gaps.nodes < 0, few.contacts[a, b], 1 / self.unit)
            distances = few.contacts[a, b] + stretch * gaps.nodes
            table[:, a, b] = table[:, b, a] = function(distances)[:, a, b]
        values = np.empty((len(r), *many.contacts.shape))
        gap = np.where(many.touching(r[:, None, None]), 0, r[:, None, None] - many.contacts)
        gap = np.where(gap < 0, gap / many.contacts, np.minimum(gap, reach))
        for i, shares in enumerate(self._shares):
            row = table @ shares @ self._shares[i:].T
            values[:, i, i:] = values[:, i:, i] = gaps.interpolate_each(row, gap[:, i, i:])
        return values
