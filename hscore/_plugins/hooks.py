"""The hook specifications."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import pluggy

from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import (
    CoefficientSource,
    Diagnostic,
    Landmark,
    Method,
    MixtureSimulation,
    Reproduction,
    Simulation,
)
from hscore._plugins.structure_records import PairSimulation, StructureTheory

if TYPE_CHECKING:
    import click

hookimpl = pluggy.HookimplMarker("hscore")
_hookspec = pluggy.HookspecMarker("hscore")


@_hookspec
def hscore_coefficient_sources() -> Iterable[CoefficientSource]:
    """Named sets of virial coefficients, tabulated or computed."""
    return ()


@_hookspec
def hscore_approximant_builders() -> Iterable[Method]:
    """Methods that make an equation of state."""
    return ()


@_hookspec
def hscore_diagnostics() -> Iterable[Diagnostic]:
    """Judgements of an equation of state."""
    return ()


@_hookspec
def hscore_reference_data() -> Iterable[Simulation | MixtureSimulation | Landmark]:
    """Simulation results and landmark packing fractions."""
    return ()


@_hookspec
def hscore_reproductions() -> Iterable[Reproduction]:
    """A paper's tables, figures and claims, recomputed."""
    return ()


@_hookspec
def hscore_mixing_rules() -> Iterable[MixingRule]:
    """Ways from a one-component equation of state to a mixture."""
    return ()


@_hookspec
def hscore_structure_theories() -> Iterable[StructureTheory]:
    """Ways to the pair structure: g(r) and S(k)."""
    return ()


@_hookspec
def hscore_pair_simulations() -> Iterable[PairSimulation]:
    """Simulated g(r). It has a hook of its own, so that only commands which need it read it."""
    return ()


@_hookspec
def hscore_commands() -> Iterable["click.Command"]:
    """Commands of the command line. Called only when one is run, or commands are listed."""
    return ()


class Kind(NamedTuple):
    """A type of record: its hook, its name in messages, and its name for `installed`."""

    hook: str
    noun: str
    topic: str


KINDS: dict[type, Kind] = {
    CoefficientSource: Kind("hscore_coefficient_sources", "source", "sources"),
    Method: Kind("hscore_approximant_builders", "method", "methods"),
    Diagnostic: Kind("hscore_diagnostics", "diagnostic", "diagnostics"),
    Simulation: Kind("hscore_reference_data", "simulation", "simulations"),
    MixtureSimulation: Kind("hscore_reference_data", "mixture", "mixtures"),
    Landmark: Kind("hscore_reference_data", "landmark", "landmarks"),
    Reproduction: Kind("hscore_reproductions", "paper", "papers"),
    MixingRule: Kind("hscore_mixing_rules", "mixing rule", "rules"),
    StructureTheory: Kind("hscore_structure_theories", "theory", "theories"),
    PairSimulation: Kind("hscore_pair_simulations", "simulation of pairs", "pairs"),
}
HOOK_OF = {record: kind.hook for record, kind in KINDS.items()}
COMMANDS = "hscore_commands"
HOOKS = (*dict.fromkeys(HOOK_OF.values()), COMMANDS)


def record_types(hook: str) -> tuple[type, ...]:
    """What a hook may yield."""
    if hook == COMMANDS:
        import click

        return (click.Command,)
    return tuple(record for record, name in HOOK_OF.items() if name == hook)
