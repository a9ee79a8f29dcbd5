"""How far each theory of structure is from the simulated g(r)."""

import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from hscore._compare import workers
from hscore._compare.assembly import Assembly
from hscore._compare.cells import Cell, entry
from hscore._compare.pair_shells import PairShells
from hscore._compare.provenance import is_own
from hscore._errors import BuildError, UnsupportedError, describe
from hscore._numerics.types import Array
from hscore._plugins.registry import Plugin, registry
from hscore._plugins.structure_records import PairSimulation, StructureTheory
from hscore._structure.pair import PairStructure, structure
from hscore._structure.shells import shell_means

# Far below any simulation's error. Multiples of a power of two compress well.
_RESOLUTION = 2.0**-20
_SHELLS = ("pair", "shell")


def _rounded(values: Array) -> Array:
    return np.round(values / _RESOLUTION) * _RESOLUTION


def _of_theory(plugin: Plugin, theory: StructureTheory) -> Cell:
    return {
        "theory_summary": entry(str(theory.summary), "what the theory is"),
        "theory_citation": entry(str(theory.citation), "where the theory is published"),
        "theory_fitted": entry(bool(theory.fitted), "1 if tuned on simulation data"),
        "theory_own": entry(is_own(plugin), "1 if it does not come with hscore"),
    }


def _of_state(state: PairSimulation, shells: PairShells) -> Cell:
    g, g_std = _rounded(shells.means(state.g)), _rounded(shells.errors(state.g_std))
    contact, contact_std = map(shells.by_pair, (state.contact_values, state.contact_values_std))
    return {
        "pair_eta": entry(state.eta, "packing fraction of each simulated g(r)"),
        "pair_source": entry(state.name, "source of each simulated g(r)"),
        "pair_diameters": entry(state.diameters, "diameter of each species", "pair_species"),
        "pair_fractions": entry(state.fractions, "number fraction of each species", "pair_species"),
        "pair_r_inner": entry(shells.inner, "inner radius of each shell", *_SHELLS),
        "pair_r_outer": entry(shells.outer, "outer radius of each shell", *_SHELLS),
        "pair_g": entry(g, "simulated g, as its mean over the shell's volume", *_SHELLS),
        "pair_g_std": entry(g_std, "standard error of that g", *_SHELLS),
        "pair_contact": entry(contact, "simulated g at contact", "pair"),
        "pair_contact_std": entry(contact_std, "standard error of that contact value", "pair"),
    }


def _solved(name: str, state: PairSimulation, fluid: str | None) -> PairStructure:
    _, theory = registry().find(StructureTheory, name)  # which refuses a contested name
    return structure(
        theory,
        state.d,
        eta=state.eta,
        fluid=None if theory.fluid else fluid,
        diameters=state.diameters,
        fractions=state.fractions,
    )


def _prediction(pair: PairStructure, shells: PairShells) -> Cell:
    g = shell_means(pair.radial_distribution, pair.d, pair.diameters, shells.edges)
    if not np.isfinite(g).all():
        raise BuildError(f"{pair.theory.name} at d = {pair.d}, η = {pair.eta:g}: g is not finite")
    at_contacts = pair.radial_distribution(shells.contacts)
    contact = [shells.by_pair(matrix)[place] for place, matrix in enumerate(at_contacts)]
    return {
        "theory_g": entry(_rounded(shells.means(g)), "the theory's g in each shell", *_SHELLS),
        "theory_contact": entry(contact, "the theory's g at contact", "pair"),
        "theory_fluid": entry(pair.fluid.spec if pair.fluid else "", "equation that it has used"),
    }


def _judged(name: str, state: PairSimulation, shells: PairShells, fluid: str | None) -> Cell:
    """Whatever goes wrong becomes its status and message."""
    cell, status, message = {}, "ok", ""
    try:
        cell = _prediction(_solved(name, state, fluid), shells)
    except UnsupportedError:
        status = "unsupported"
    except Exception as error:
        status, message = "unsolved" if isinstance(error, BuildError) else "failed", describe(error)
    return cell | {
        "theory_status": entry(status, "ok, unsupported, unsolved or failed"),
        "theory_message": entry(message, "why the theory is unsolved, or has failed"),
    }


def deviations(
    ds: Sequence[int],
    states: Sequence[PairSimulation],
    fluids: Mapping[int, str],
    tick: Callable[[int], None],
) -> Assembly:
    """Every installed theory at the `states`, which are in order of d.

    `fluids` holds the best equation of those dimensions where it is known already.
    """
    if not states:
        return Assembly({})
    offers = {one.name: (plugin, one) for plugin, one in registry().offers(StructureTheory)}
    by_dimension = itertools.groupby(range(len(states)), key=lambda index: states[index].d)
    groups = [list(indices) for _, indices in by_dimension]
    places = [place for group in groups for place in range(len(group))]
    table = Assembly({"d": ds, "theory": list(offers), "pair_state": range(max(places) + 1)})
    for name, offer in offers.items():
        table.add(_of_theory(*offer), theory=name)

    def judge_state(index: int) -> None:
        state, place = states[index], places[index]
        shells = PairShells(state)
        table.add(_of_state(state, shells), d=state.d, pair_state=place)
        for name in offers:
            cell = _judged(name, state, shells, fluids.get(state.d))
            table.add(cell, theory=name, d=state.d, pair_state=place)

    workers.fill(judge_state, groups, [table], tick)
    return table
