"""Checks, made as an equation is built, that the ways of evaluating its form agree."""

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import BuildError
from hscore._forms.base import Form, no_series, origin
from hscore._numerics import power_series as ps

# Fractions of close packing at which a formula is tried: no round numbers, where poles lie.
_TRIALS = np.array([0.031, 0.113, 0.291, 0.473, 0.617, 0.739, 0.857, 0.967])[:, None]
# Far above rounding error, and far below what a slip in the algebra makes.
_TOLERANCE = 1e-6


def check_form(form: Form, d: int, limit: float) -> None:
    """What must hold before the domain can be looked for."""
    if form.anchor and form.anchor.eta >= limit:
        raise BuildError(f"the anchor at η = {form.anchor.eta:g} is past close packing, {limit:g}")
    form.check(np.vstack([limit * _TRIALS, [[origin(form) or 2.0**-d / 3]]]))
    if not form.anchor:
        start = form.taylor(3, 2.0 ** (1 - d))
        if start.shape != (3,):
            raise TypeError(f"its form has the shape {start.shape[:-1]} for one series")
        if not np.isfinite(start).all():
            raise no_series("Z", form.z, 2.0**-d)


def check_agreement(eos: EquationOfState, author: str) -> None:
    """Z must exist at the origin of the domain, and agree there with its slope and its series."""
    form, near = eos.form, eos._thermodynamics.near_zero
    if form.anchor:
        eta = np.full((2, 1), form.anchor.eta)
    else:
        eta = min(eos.domain_end, near.reach.item()) * np.array([[0.9], [0.99]])
    z = form.z(eta)
    if z.shape != (2, 1):
        raise TypeError(f"its Z has the shape {z.shape} for η of shape (2, 1)")
    if not (np.isfinite(z).all() and eos._thermodynamics.contains(eta).all()):
        raise BuildError(f"{author} gave a Z that is NaN or infinite near η = {origin(form):g}")
    slope = form.slope(eta)
    if form.anchor:
        return
    for name, direct, series in (("Z", z, near.z), ("η dZ/dη", eta * slope, None)):
        x = eta / near.unit
        summed = eta * ps.polyval(near.slope, x) if series is None else ps.polyval(series, x)
        if not np.all(abs(direct - summed) <= _TOLERANCE * (1 + abs(summed))):
            raise BuildError(
                f"at η = {eta[0, 0]:.4g}, {name} is {direct[0, 0]:.8g}, but its series sums to "
                f"{summed[0, 0]:.8g}. A formula may lose its digits there, or not be analytic at "
                "η = 0; in a subclass of Form, `z`, `slope` and `taylor` may disagree"
            )
