"""The simulated g(r) that judge the theories of structure.

Solving every theory at every bundled state would take as long as the rest of a comparison.
"""

from collections.abc import Collection, Sequence

import numpy as np

from hscore._compare.provenance import is_own
from hscore._errors import InputError
from hscore._plugins.data import fluid_range
from hscore._plugins.registry import installed, registry
from hscore._plugins.structure_records import PairSimulation, StructureTheory
from hscore._ranking.weights import fluid_weights

_STATES_OF_ONE_SIZE = 4
_LEAST_SIZE_RATIO = 0.25  # below this, one closure takes seconds to solve


def _spread_over_the_fluid(d: int, states: Sequence[PairSimulation]) -> list[PairSimulation]:
    """A few states of one size, from the most dilute to the densest that sets a rank."""
    stable = [one for one in states if len(one.diameters) == 1 and one.eta <= fluid_range(d)]
    weights = fluid_weights(d, [one.eta for one in stable])
    ranked = [one for one, weight in zip(stable, weights, strict=True) if weight]
    places = np.linspace(0, len(ranked) - 1, min(len(ranked), _STATES_OF_ONE_SIZE))
    return [ranked[round(place)] for place in places]


def _densest_binaries(states: Sequence[PairSimulation]) -> list[PairSimulation]:
    """One for each composition."""
    densest = {
        (*one.diameters, *one.fractions): one
        for one in states
        if len(one.diameters) == 2 and min(one.diameters) >= _LEAST_SIZE_RATIO * max(one.diameters)
    }
    return list(densest.values())


def _reaches_contact(state: PairSimulation) -> bool:
    """Whether every pair has a bin outside its core."""
    return bool(np.count_nonzero(state.edges >= state.diameters.max()) > 1)


def has_own_theory() -> bool:
    return any(is_own(plugin) for plugin, _ in registry().offers(StructureTheory))


def chosen_states(ds: Collection[int], given: Sequence[PairSimulation]) -> list[PairSimulation]:
    """In order of d: the `given` ones, and in `ds` those of plugins and a few bundled ones."""
    if short := [one.name for one in given if not _reaches_contact(one)]:
        raise InputError(f"{short[0]} has no bin past contact; give r in the unit of `diameters`")
    if not installed(StructureTheory):
        return []
    offers = sorted(registry().offers(PairSimulation), key=lambda offer: offer[1].eta)
    found = list(given)
    for d in ds:
        here = [(plugin, one) for plugin, one in offers if one.d == d and _reaches_contact(one)]
        bundled = [one for plugin, one in here if not is_own(plugin)]
        found += [one for plugin, one in here if is_own(plugin)]
        found += _spread_over_the_fluid(d, bundled) + _densest_binaries(bundled)
    return sorted(dict.fromkeys(found), key=lambda one: (one.d, len(one.diameters), one.eta))
