"""How far a reference may itself be off."""

import math
from collections.abc import Sequence

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._finite_size.correction import to_infinite
from hscore._mixtures.deviations import deviation, rule_deviations
from hscore._mixtures.mixture import Mixture
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._plugins import data
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import MixtureSimulation
from hscore._virial.conventions import sphere_volume

# The reference's error bar is sampled, so at more η than these it is interpolated.
_MOST_BARS = 200


def _published(eos: EquationOfState) -> list[tuple[float, float, float]]:
    """η, Z and its error of the simulations installed, and of the pressure at freezing."""
    sets = (to_infinite(one, eos) for one in data.simulations(eos.d, eos.phase))
    points = [point for one in sets for point in zip(one.eta, one.Z, one.Z_std, strict=True)]
    if eos.phase == "fluid" and (mark := data.landmarks(eos.d).get("freezing")):
        density = mark.eta / sphere_volume(eos.d)
        if all(eta < mark.eta for eta, _, _ in points):
            points.append((mark.eta, mark.pressure / density, mark.pressure_std / density))
    return [(eta, z, std) for eta, z, std in points if std > 0 and eta < eos.domain_end]


def equation_error(eos: EquationOfState, eta: Array, z: Array) -> Array:
    """Its bar or, where that is not its whole error, its miss of nearby simulations if more."""
    known = np.unique(eta[~np.isnan(z)])
    if not len(known):
        return math.nan * z
    nodes = known if len(known) <= _MOST_BARS else np.linspace(known[0], known[-1], _MOST_BARS)
    bars = eos.uncertainty("compressibility_factor", nodes)
    bar = np.where(np.isnan(z), math.nan, np.interp(eta, nodes, bars))
    if eos.own_error or eos.phase not in ("fluid", "crystal"):
        return bar
    misses = sorted(
        (x, math.hypot(eos.compressibility_factor(float(x)) - value, std) / value)
        for x, value, std in _published(eos)
    )
    misses = [(x, miss) for x, miss in misses if math.isfinite(miss)]
    return np.fmax(bar, z * np.interp(eta, *np.array(misses).T)) if misses else bar


def _at_stake(mix: Mixture, eta: float) -> float:
    """The part of Z that a rule has to guess, to which its misses are nearly proportional.

    That is what lies past the exact b_3. A rule that uses the fluid is also exact for one size, so
    its part is scaled by how far b_2 has moved from that of one size.
    """
    past_b3 = abs(mix.compressibility_factor(eta) - (1 + mix.b2 * eta + mix.b3 * eta**2))
    return float(past_b3 * (abs(1 - mix.b2 / 2 ** (mix.d - 1)) if mix.uses_fluid else 1))


class RuleError:
    """The error of a mixing rule, from its misses of simulated mixtures.

    In a dimension that has none, it is the distance to the farthest other rule.
    """

    def __init__(
        self, fluid: EquationOfState, rule: MixingRule, states: Sequence[MixtureSimulation]
    ) -> None:
        misses, stakes = [], []
        for state in states:
            if math.isfinite(miss := deviation(fluid, rule, state) * state.Z):
                misses.append(miss)
                mix = Mixture(fluid, state.diameters, state.fractions, rule)
                stakes.append(_at_stake(mix, state.eta))
        self._count = len(misses)
        self._share = math.hypot(*misses) / math.hypot(*stakes) if any(stakes) else math.nan

    def at(self, mix: Mixture, state: MixtureSimulation) -> float:
        if mix.d == 1:  # rods need no rule
            return 0.0
        if not math.isnan(self._share):
            return self._share * _at_stake(mix, state.eta)
        own = deviation(mix.fluid, mix.rule, state)
        gaps = [abs(one[0] - own) for one in rule_deviations(mix.fluid, [state]).values()]
        return float(state.Z * max((gap for gap in gaps if gap > 0), default=math.nan))

    def __str__(self) -> str:
        if math.isnan(self._share):
            return "its distance from the other rules, as no simulated mixture tests it here"
        return f"its misses of {counted(self._count, 'simulated mixture')}"
