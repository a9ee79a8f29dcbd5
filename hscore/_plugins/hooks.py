"""The hook specifications."""

from collections.abc import Iterable

import pluggy

from hscore._plugins.records import (
    CoefficientSource,
    Diagnostic,
    Landmark,
    Method,
    MixtureSimulation,
    Reproduction,
    Simulation,
)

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


HOOK_OF: dict[type, str] = {
    CoefficientSource: "hscore_coefficient_sources",
    Method: "hscore_approximant_builders",
    Diagnostic: "hscore_diagnostics",
    Simulation: "hscore_reference_data",
    MixtureSimulation: "hscore_reference_data",
    Landmark: "hscore_reference_data",
    Reproduction: "hscore_reproductions",
}
