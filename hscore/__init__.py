"""Equations of state of hard spheres from their virial coefficients, side by side."""

import importlib
from typing import TYPE_CHECKING, Any

from hscore import numerics
from hscore._build import build
from hscore._eos.equation import EquationOfState
from hscore._errors import (
    BuildError,
    CoefficientOverflowError,
    DomainWarning,
    FileError,
    HscoreError,
    HscoreWarning,
    InputError,
    PluginError,
    UnknownNameError,
    UnsupportedError,
)
from hscore._fitting.constant import Constant
from hscore._forms.base import Form, Singularity
from hscore._forms.formula import Formula, FreeEnergy
from hscore._forms.implicit import Implicit
from hscore._forms.rational import Rational
from hscore._plugins.data import fluid_range, landmark, simulations, virial_series
from hscore._plugins.hooks import hookimpl
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import (
    Case,
    CoefficientSource,
    Curve,
    Diagnostic,
    Figure,
    Landmark,
    Method,
    MixtureSimulation,
    Parameter,
    Reproduction,
    Simulation,
)
from hscore._plugins.registry import installed, register, unregister
from hscore._plugins.structure_records import PairSimulation, StructureTheory
from hscore._version import __version__
from hscore._virial.series import VirialSeries

if TYPE_CHECKING:
    from hscore._archive.diff import diff
    from hscore._archive.netcdf import load, save
    from hscore._check.verdict import check
    from hscore._coexistence import Coexistence, coexistence
    from hscore._compare.comparison import compare
    from hscore._export.languages import export
    from hscore._mixtures.mixture import Mixture, mixture
    from hscore._readers.coefficients import read_coefficients
    from hscore._readers.simulation import read_runs, read_simulation
    from hscore._report.figures import figures
    from hscore._report.page import report
    from hscore._reproduce import reproduce
    from hscore._structure.pair import PairStructure, structure

# Loaded on first use, so that a quick evaluation pays for neither xarray nor Plotly.
_LAZY = {
    "Coexistence": "_coexistence",
    "Mixture": "_mixtures.mixture",
    "PairStructure": "_structure.pair",
    "check": "_check.verdict",
    "coexistence": "_coexistence",
    "compare": "_compare.comparison",
    "diff": "_archive.diff",
    "export": "_export.languages",
    "figures": "_report.figures",
    "load": "_archive.netcdf",
    "mixture": "_mixtures.mixture",
    "read_coefficients": "_readers.coefficients",
    "read_runs": "_readers.simulation",
    "read_simulation": "_readers.simulation",
    "report": "_report.page",
    "reproduce": "_reproduce",
    "save": "_archive.netcdf",
    "structure": "_structure.pair",
}

__all__ = [
    "BuildError",
    "Case",
    "CoefficientOverflowError",
    "CoefficientSource",
    "Coexistence",
    "Constant",
    "Curve",
    "Diagnostic",
    "DomainWarning",
    "EquationOfState",
    "Figure",
    "FileError",
    "Form",
    "Formula",
    "FreeEnergy",
    "HscoreError",
    "HscoreWarning",
    "Implicit",
    "InputError",
    "Landmark",
    "Method",
    "MixingRule",
    "Mixture",
    "MixtureSimulation",
    "PairSimulation",
    "PairStructure",
    "Parameter",
    "PluginError",
    "Rational",
    "Reproduction",
    "Simulation",
    "Singularity",
    "StructureTheory",
    "UnknownNameError",
    "UnsupportedError",
    "VirialSeries",
    "__version__",
    "build",
    "check",
    "coexistence",
    "compare",
    "diff",
    "export",
    "figures",
    "fluid_range",
    "hookimpl",
    "installed",
    "landmark",
    "load",
    "mixture",
    "numerics",
    "read_coefficients",
    "read_runs",
    "read_simulation",
    "register",
    "report",
    "reproduce",
    "save",
    "simulations",
    "structure",
    "unregister",
    "virial_series",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'hscore' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hscore.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
