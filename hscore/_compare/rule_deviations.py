"""How far each mixing rule is from the simulated mixtures."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from hscore._compare.assembly import Assembly
from hscore._compare.cells import Cell, Entry, entry
from hscore._compare.dimension_inputs import DimensionInputs
from hscore._compare.method_rows import MethodRow, MethodRows
from hscore._compare.provenance import texts
from hscore._eos.equation import EquationOfState
from hscore._mixtures.deviations import rule_deviations
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import MixtureSimulation
from hscore._plugins.registry import installed
from hscore._ranking.ranks import rank


def _rules() -> Cell:
    found = installed(MixingRule)
    return {
        "rule_summary": texts({one.name: one.summary for one in found}, "what the rule is", "rule"),
        "rule_citation": texts(
            {one.name: one.citation for one in found}, "where the rule is published", "rule"
        ),
    }


def _states(states: Sequence[MixtureSimulation], label: str, fluid: EquationOfState) -> Cell:
    """The states of one dimension, against each rule applied to the pure `fluid`."""

    def column(name: str, meaning: str) -> Entry:
        return entry([getattr(state, name) for state in states], meaning, "mixture_point")

    def by_species(name: str, meaning: str) -> Entry:
        table = np.full((len(states), max(len(state.diameters) for state in states)), np.nan)
        for row, state in zip(table, states, strict=True):
            row[: len(state.diameters)] = getattr(state, name)
        return entry(table, meaning, "mixture_point", "species")

    by_rule = rule_deviations(fluid, list(states))
    return {
        "mixture_eta": column("eta", "packing fraction of each simulated mixture"),
        "mixture_Z": column("Z", "its simulated compressibility factor"),
        "mixture_Z_std": column("Z_std", "standard error of that Z"),
        "mixture_source": column("name", "source of each simulated mixture"),
        "mixture_diameters": by_species("diameters", "diameter of each species"),
        "mixture_fractions": by_species("fractions", "number fraction of each species"),
        "mixture_fluid": entry(label, "the pure fluid's method that the rules are applied to"),
        "mixture_deviation": Entry(
            data=np.reshape(list(by_rule.values()), (len(by_rule), len(states))),
            long_name="Z/Z_simulated - 1 of each mixing rule",
            dims=("rule", "mixture_point"),
            labels={"rule": list(by_rule)},
        ),
    }


def deviations(
    results: xr.Dataset,
    rows: MethodRows,
    all_inputs: Sequence[DimensionInputs],
    mixtures: Sequence[MixtureSimulation],
) -> Assembly:
    """The rules are applied to the pure fluid that the `results` choose in each dimension."""
    table = Assembly({"d": [inputs.d for inputs in all_inputs]})
    for inputs in all_inputs:
        states = [one for one in mixtures if one.d == inputs.d]
        choice = rank(results, inputs.d).choice if states else None
        if choice and isinstance(row := rows[choice.method], MethodRow):
            fluid = row.equation(inputs)
            table.add(_rules())
            table.add(_states(states, choice.method, fluid), d=inputs.d)
    return table
