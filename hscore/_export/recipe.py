"""The closed forms of an equation's thermodynamics as trees, checked against the library."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import UnsupportedError, describe
from hscore._export.expression import Node, Tree, evaluate, trace
from hscore._export.integral import rational_free_energy
from hscore._forms.formula import FreeEnergy
from hscore._forms.rational import Rational
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array
from hscore._tracing.dual import with_slope
from hscore._tracing.stand_in import outcome
from hscore._tracing.survey import PATCH_TERMS

# A formula that loses more than this near η = 0 is replaced there by its series.
_ROUNDING = 1e-13
# Rounding stays far below this, even where a formula cancels; a wrong formula does not.
_WRONG = 1e-8


class NoClosedFormError(UnsupportedError):
    """There is no formula, or none that can be recorded."""


def traced(eos: EquationOfState, function: Callable[..., Any], *variables: str) -> Tree:
    """The tree of one of the form's functions."""
    try:
        tree = trace(function, *variables)
    except (TypeError, ValueError, AttributeError) as error:
        raise NoClosedFormError(f"{eos.spec} has no closed form: {describe(error)}") from error
    if tree is None:
        raise NoClosedFormError(f"{eos.spec} has no closed form")
    return tree


def points(eos: EquationOfState, end: float) -> Array:
    """Packing fractions spread over the domain, up to `end`."""
    return eos.domain_start + (end - eos.domain_start) * np.linspace(0.02, 0.9, 23)


def verify(eos: EquationOfState, tree: Tree, eta: Array, tolerance: float = _WRONG) -> None:
    """Refuse a tree that is not the Z of the library."""
    found, z = np.broadcast_arrays(evaluate(tree, eta=eta), eos.compressibility_factor(eta))
    # The absolute tolerance is for a Z that passes through zero.
    wrong = ~np.isclose(found, z, rtol=tolerance, atol=tolerance, equal_nan=True)
    if wrong.any():
        i = wrong.argmax()
        raise UnsupportedError(
            f"{eos.spec} cannot be exported: its formula gives Z = {found[i]:.10g} at "
            f"η = {eta[i]:.6g}, but the equation itself gives {z[i]:.10g}"
        )


def anchor_constant(form: FreeEnergy) -> float:
    """What must be added to the form's function for it to pass through the anchor."""
    if not form.anchor:
        return 0.0
    return float(form.anchor.free_energy - form.free_energy(np.array([[form.anchor.eta]])).item())


@attrs.frozen
class ClosedForms:
    """Methods of `Thermodynamics`, under the same names, on a stand-in for η."""

    eos: EquationOfState

    def compressibility_factor(self, eta: Any) -> Any:
        form = self.eos.form
        z = outcome(form.closed_form(eta))
        if z is None:
            raise NoClosedFormError("Z is the numerical solution of an equation")
        for patch in form.patches():
            centre, width = patch.centre.item(), patch.width.item()
            series = np.asarray(form.taylor_at(np.array([[centre]]), PATCH_TERMS, centre)).ravel()
            z = np.where(abs(eta - centre) < width, ps.polyval(series, eta / centre - 1), z)
        return z

    def stiffness(self, eta: Any) -> Any:
        z, slope = with_slope(self.compressibility_factor, eta)
        return z + eta * slope

    def excess(self, eta: Any) -> Any:
        return (self.compressibility_factor(eta) - 1) / eta

    def excess_free_energy(self, eta: Any) -> Any:
        form = self.eos.form
        if isinstance(form, FreeEnergy) and not form.patches():
            return outcome(form.function(eta)) + anchor_constant(form)
        if isinstance(form, Rational) and not form.anchor and (a := rational_free_energy(form)):
            return a(eta)
        raise NoClosedFormError("the free energy is a numerical integral")

    def excess_chemical_potential(self, eta: Any) -> Any:
        return self.excess_free_energy(eta) + self.compressibility_factor(eta) - 1


def mended_near_zero(eos: EquationOfState, name: str, formula: Tree) -> Tree:
    """One of the `ClosedForms`, with its series in its place where it loses digits near η = 0."""
    if eos.form.anchor:
        return formula
    near = eos._thermodynamics.near_zero
    orders = np.arange(len(near.z))
    series = {
        "compressibility_factor": near.z,
        "stiffness": near.z * (orders + 1),
        "excess": near.excess,
        "excess_free_energy": near.free_energy,
        "excess_chemical_potential": near.free_energy * (orders + 1),
    }[name]
    reach, eta = float(near.reach), Node("eta")
    probes = reach * np.append(np.geomspace(1e-300, 1), np.linspace(0, 1, 32))
    exact = ps.polyval(series, probes / near.unit)
    if np.allclose(evaluate(formula, eta=probes), exact, rtol=_ROUNDING, atol=0):
        return formula
    return Node("where", eta < reach, (eta / near.unit).polynomial(series), formula)
