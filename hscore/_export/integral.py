"""The free energy of a polynomial over (1 - η/pole)^k, in closed form."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from hscore._forms.rational import Rational
from hscore._numerics import power_series as ps


def rational_free_energy(form: Rational) -> Callable[[Any], Any] | None:
    """∫ (Z - 1)/η from 0, or None if Z has another denominator.

    It is a polynomial in η, one in y = η/(pole - η), and a multiple of ln(1 - η/pole). Each
    vanishes at η = 0, and their coefficients are worked out in exact fractions.
    """
    (pole, order), *other_poles = form.poles.items() or [(1.0, 0)]
    if other_poles or len(form.denominator) > 1 or order < 0 or order % 1:
        return None
    x, k, exact_pole = sympy.Dummy(), int(order), sympy.Rational(pole)

    def polynomial(terms: Any) -> Any:
        return sympy.Poly(terms, x, domain="QQ")

    top = polynomial([*map(sympy.Rational, form.numerator[::-1] / form.denominator[0])])
    bottom = polynomial(1 - x / exact_pole) ** k
    in_eta, rest = (top - bottom).quo(polynomial(x)).div(bottom)
    # With η = pole y/(1 + y), what is left is a polynomial in y over 1 + y.
    one_plus_y = polynomial(1 + x)
    terms = (
        c * exact_pole ** (j + 1) * polynomial(x) ** j * one_plus_y ** (k - 1 - j)
        for (j,), c in rest.terms()
        if c
    )
    in_y, log_weight = sum(terms, polynomial(0)).div(one_plus_y)
    of_eta, of_y = ([*map(float, part.integrate().all_coeffs()[::-1])] for part in (in_eta, in_y))

    def free_energy(eta: Any) -> Any:
        powers = ps.polyval(of_eta, eta) + ps.polyval(of_y, eta / (pole - eta))
        return powers - float(log_weight.as_expr()) * np.log1p(-eta / pole)

    return free_energy
