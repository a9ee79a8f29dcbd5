"""How far each mixing rule is from simulated mixtures."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import DomainWarning, HscoreError, HscoreWarning
from hscore._mixtures.mixture import Mixture
from hscore._numerics.types import Array
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import MixtureSimulation
from hscore._plugins.registry import installed


def deviation(fluid: EquationOfState, rule: MixingRule, state: MixtureSimulation) -> float:
    """Z/Z_simulated - 1; NaN if the rule does not reach the state, or is faulty."""
    if state.d != fluid.d or not rule.applies(state.d):
        return math.nan
    try:
        mix = Mixture(fluid, state.diameters, state.fractions, rule)
    except HscoreError as error:
        warnings.warn(f"{state.name}: {error}", HscoreWarning, stacklevel=2)
        return math.nan
    with warnings.catch_warnings(action="ignore", category=DomainWarning):
        return float(mix.compressibility_factor(state.eta) / state.Z - 1)


def rule_deviations(
    fluid: EquationOfState, states: Sequence[MixtureSimulation]
) -> dict[str, Array]:
    """For each installed rule, by name, its `deviation` at each state."""
    return {
        rule.name: np.array([deviation(fluid, rule, state) for state in states])
        for rule in installed(MixingRule)
    }
