"""The tree that gives an equation's Z as the library computes it, checked against the library."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import UnsupportedError, describe
from hscore._export.expression import Node, Tree, evaluate, trace
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array
from hscore._tracing.survey import PATCH_TERMS

# A formula that loses more than this near η = 0 is replaced there by its series.
_ROUNDING = 1e-13
# Rounding stays far below this, even where a formula cancels; a wrong formula does not.
_WRONG = 1e-8


def traced(eos: EquationOfState, function: Callable[..., Any], *variables: str) -> Tree:
    """The tree of one of the form's functions, or a refusal."""
    try:
        tree = trace(function, *variables)
    except (TypeError, ValueError, AttributeError) as error:
        raise UnsupportedError(f"{eos.spec} cannot be exported: {describe(error)}") from error
    if tree is None:
        raise UnsupportedError(
            f"{eos.spec} has no closed form: its Z is the numerical solution of an equation. "
            "Tabulate it with hscore eval --format csv instead"
        )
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


def _series_stretches(eos: EquationOfState, formula: Tree) -> Iterator[tuple[Node, Node]]:
    """A condition on η and a series, for each place where the formula tends to 0/0."""
    eta, form = Node("eta"), eos.form
    if not (form.anchor or form.accurate_near_zero):
        near_zero = eos._thermodynamics.near_zero
        reach = float(near_zero.reach)
        probes = reach * np.append(np.geomspace(1e-300, 1), np.linspace(0, 1, 32))
        exact = ps.polyval(near_zero.z, probes / near_zero.unit)
        if not np.allclose(evaluate(formula, eta=probes), exact, rtol=_ROUNDING, atol=0):
            yield eta < reach, (eta / near_zero.unit).polynomial(near_zero.z)
    for patch in form.patches():
        centre, width = patch.centre.item(), patch.width.item()
        series = np.asarray(form.taylor_at(np.array([[centre]]), PATCH_TERMS, centre)).ravel()
        yield abs(eta - centre) < width, (eta / centre - 1).polynomial(series)


@np.errstate(all="ignore")
def recipe(eos: EquationOfState) -> Tree:
    """Z over the whole domain, as accurate as in the library."""
    tree = traced(eos, eos.form.closed_form, "eta")
    for condition, series in list(_series_stretches(eos, tree)):
        tree = Node("where", condition, series, tree)
    verify(eos, tree, points(eos, eos.domain_end))
    return tree
