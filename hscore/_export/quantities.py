"""Each quantity that can be exported: a closed form if there is one, or else polynomials."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._eos.thermodynamics import NEED_FREE_ENERGY, Thermodynamics
from hscore._errors import InputError, UnsupportedError, unknown_name
from hscore._export.expression import Node, Tree, evaluate, rewritten, trace
from hscore._export.recipe import (
    ClosedForms,
    NoClosedFormError,
    mended_near_zero,
    points,
    traced,
    verify,
)
from hscore._numerics.piecewise import Piece, approximate
from hscore._numerics.types import Array

# What a piece, or a formula that was derived here, may err by where it is checked. That leaves
# room within the promised 1e-10 for the points between, and for another compiler's rounding.
_TOLERANCE = 2e-11
# Polynomials stop short of an end of the domain, which may be singular, by this share of it.
_MARGIN = 1e-3


@attrs.frozen
class Quantity:
    """`formula(state, η, x)` gives it from x, the method of `Thermodynamics` named `basis`."""

    meaning: str
    latex: str
    basis: str
    formula: Callable[[Thermodynamics, Any, Any], Any] = lambda state, eta, x: x


QUANTITIES = {
    "compressibility_factor": Quantity("Z = P/(rho k T)", r"Z(\eta)", "compressibility_factor"),
    "pressure": Quantity(
        "P sigma^d/(k T)",
        r"P \sigma^d/kT",
        "compressibility_factor",
        lambda state, eta, z: eta * z / state.volume,
    ),
    "pressure_derivative": Quantity(
        "the derivative of P sigma^d/(k T) with respect to eta",
        r"\frac{\sigma^d}{kT}\,\frac{\mathrm{d}P}{\mathrm{d}\eta}",
        "stiffness",
        lambda state, eta, stiffness: stiffness / state.volume,
    ),
    "excess_free_energy": Quantity(
        "the excess Helmholtz free energy per particle, in k T", r"a(\eta)", "excess_free_energy"
    ),
    "excess_chemical_potential": Quantity(
        "the excess chemical potential, in k T",
        r"\mu_{\mathrm{ex}}/kT",
        "excess_chemical_potential",
    ),
    "chemical_potential": Quantity(
        "ln(rho sigma^d) plus the excess chemical potential, in k T",
        r"\mu/kT",
        "excess_chemical_potential",
        lambda state, eta, excess: np.log(eta / state.volume) + excess,
    ),
    "activity_coefficient": Quantity(
        "the exponential of the excess chemical potential",
        r"\gamma(\eta)",
        "excess_chemical_potential",
        lambda state, eta, excess: np.exp(excess),
    ),
    "isothermal_compressibility": Quantity(
        "the compressibility relative to the ideal gas, S(0)",
        "S(0)",
        "stiffness",
        lambda state, eta, stiffness: 1 / stiffness,
    ),
    "contact_value": Quantity(
        "the radial distribution function at contact",
        r"g(\sigma^+)",
        "excess",
        lambda state, eta, excess: excess / state.b2,
    ),
}


@attrs.frozen(eq=False)
class Function:
    """One quantity as a tree in "eta". If it has `pieces`, their value is its variable "p".

    `plain` is the tree without the series that keeps a double's digits near η = 0.
    """

    name: str
    tree: Tree
    plain: Tree
    pieces: Sequence[Piece] = ()

    def on(self, piece: Piece) -> Tree:
        """The tree on one piece, in "eta" alone."""
        centre, half_width = (piece.low + piece.high) / 2, (piece.high - piece.low) / 2
        t = (Node("eta") - centre) / half_width
        return rewritten(self.tree, {"p": lambda: t.polynomial(piece.coefficients)})


def chosen(eos: EquationOfState, quantities: str | Iterable[str] | None) -> list[str]:
    """The names that were asked for, each once; Z if none is given."""
    if quantities is None:
        return ["compressibility_factor"]
    is_one = isinstance(quantities, str) or not isinstance(quantities, Iterable)
    names = list(dict.fromkeys(map(str, [quantities] if is_one else quantities)))
    if not names:
        raise InputError(f"name at least one quantity of {', '.join(QUANTITIES)}")
    for name in names:
        if name not in QUANTITIES:
            raise unknown_name("quantity", name, QUANTITIES)
        if name in NEED_FREE_ENERGY and not eos._thermodynamics.has_free_energy:
            raise UnsupportedError(
                f"{eos.spec} does not start from the ideal gas and has no anchor, so it has no "
                f"{name}; its pressure can be exported"
            )
    return names


def vouched_range(eos: EquationOfState) -> tuple[float, float]:
    """The part of the domain that is `valid`."""
    return max(eos.domain_start, eos.valid[0]), min(eos.domain_end, eos.valid[1])


def _library(eos: EquationOfState, basis: str, eta: Array) -> Array:
    return np.ravel(getattr(eos._thermodynamics, basis)(eta[:, None]))


def _error(found: Array, expected: Array) -> Array:
    """Relative, but absolute for a value below 1, which may pass through zero."""
    return np.asarray(abs(found - expected) / np.maximum(abs(expected), 1))


def _closed(eos: EquationOfState, name: str) -> Function:
    basis = QUANTITIES[name].basis
    plain = traced(eos, getattr(ClosedForms(eos), basis), "eta")
    mended = mended_near_zero(eos, basis, plain)
    eta = points(eos, eos.domain_end)
    if basis == "compressibility_factor":
        verify(eos, mended, eta)
    else:
        if not eos.form.anchor:  # in high dimensions the whole fluid lies below those points
            eta = np.append(eta, np.geomspace(min(eta[0], 2.0**-eos.d) / 100, eta[-1], 100))
        if np.any(~(_error(evaluate(mended, eta=eta), _library(eos, basis, eta)) <= _TOLERANCE)):
            raise NoClosedFormError(f"the formula for the {name} of {eos.spec} loses its digits")
    return Function(name, _from_basis(eos, name, mended), _from_basis(eos, name, plain))


def _from_basis(eos: EquationOfState, name: str, basis: Tree) -> Tree:
    tree = trace(lambda eta: QUANTITIES[name].formula(eos._thermodynamics, eta, basis), "eta")
    assert tree is not None
    return tree


def _approximated(eos: EquationOfState, name: str) -> Function:
    """The basis is its value at η = 0 plus η p(η), so that the dilute limit is exact."""
    quantity, state = QUANTITIES[name], eos._thermodynamics
    is_dilute = state.has_free_energy and not eos.form.anchor
    at_zero = _library(eos, quantity.basis, np.zeros(1)).item() if is_dilute else 0.0
    p = Node("p")
    tree = _from_basis(eos, name, at_zero + Node("eta") * p if is_dilute else p)

    def exact_p(eta: Array) -> Array:
        return (_library(eos, quantity.basis, eta) - at_zero) / (eta if is_dilute else 1)

    def error_of(eta: Array, p: Array) -> Array:
        expected = quantity.formula(state, eta, _library(eos, quantity.basis, eta))
        return _error(evaluate(tree, eta=eta, p=p), expected)

    margin = _MARGIN * (eos.domain_end - eos.domain_start)
    low, high = vouched_range(eos)
    low = max(low, eos.domain_start + margin) if not is_dilute else low
    high = min(high, eos.domain_end - margin)
    if low >= high:
        raise UnsupportedError(f"{eos.spec} is valid nowhere in its domain, so it has no {name}")
    edges = [low, *(kink for kink in state.kinks if low < kink < high), high]
    start = min(max(state.origin, low), high)
    pieces = approximate(exact_p, error_of, start, edges, _TOLERANCE)
    if not pieces:
        raise UnsupportedError(
            f"the {name} of {eos.spec} has no closed form, and is too rough near η = {start:.6g} "
            "for polynomials to follow to 1e-10; tabulate it with hscore eval --format csv"
        )
    return Function(name, tree, tree, pieces)


@np.errstate(all="ignore")
def function(
    eos: EquationOfState, name: str, can_write: Callable[[Tree], bool] = lambda tree: True
) -> Function:
    """The quantity of this name, in closed form if it has one that a language `can_write`."""
    try:
        closed = _closed(eos, name)
    except NoClosedFormError:
        return _approximated(eos, name)
    return closed if can_write(closed.tree) else _approximated(eos, name)
