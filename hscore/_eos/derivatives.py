"""Derivatives of any property, by Taylor arithmetic on the series of Z about each point."""

import math
from typing import Any

import numpy as np

from hscore._eos.origin import OriginSeries
from hscore._eos.thermodynamics import Thermodynamics
from hscore._numerics import power_series as ps
from hscore._numerics.chebyshev import local_series
from hscore._numerics.types import Array
from hscore._tracing.taylor import Taylor, Trace

MAX_ORDER = 100


def _differenced(state: Thermodynamics, eta: Array, count: int) -> Array:
    """The series of Z about η, for a form that gives no more than its slope."""
    low, high = state.start + 0 * eta, state.end + 0 * eta
    for kink in state.kinks:
        low = np.where(kink <= eta, np.maximum(low, kink), low)
        high = np.where(kink > eta, np.minimum(high, kink), high)
    terms = [state.compressibility_factor(eta), state.slope(eta) * state.unit]
    if count > 2:
        slope = local_series(state.slope, eta, low, high, count - 1)
        terms += [slope[..., n - 1] * state.unit**n / n for n in range(2, count)]
    return ps.stack(terms)


def _z_and_excess(state: Thermodynamics, x: Taylor) -> tuple[Taylor, Taylor]:
    """The series of Z and of (Z - 1)/η."""
    eta, form = x.value, state.form
    z = form.taylor_at(eta, x.count, state.unit)
    is_exact = z is not None and form.accurate_near_zero
    z = _differenced(state, eta, x.count) if z is None else z
    excess = ((x.new(z) - 1) / x).coefficients()
    if not form.anchor:
        bound = np.minimum(state.end, min(state.kinks, default=math.inf))
        near = OriginSeries.long(form, state.unit, bound, x.count)
        z = z if is_exact else near.mend_local(z, near.z, eta)
        if state.has_free_energy:
            excess = near.mend_local(excess, near.excess, eta)
    return x.new(z), x.new(excess)


def _series(state: Thermodynamics, name: str, x: Taylor) -> Any:
    """The series of one property about each η."""
    z, excess = _z_and_excess(state, x)
    series: Any
    match name:
        case "compressibility_factor":
            series = z
        case "pressure":
            series = x * z / state.volume
        case "contact_value":
            series = excess / state.b2
        case "isothermal_compressibility":
            series = state.unit / x.new(ps.pad(ps.derivative((x * z).c), x.count))
        case "excess_free_energy":
            series = x.integral(excess, state.excess_free_energy(x.value))
        case "excess_chemical_potential":
            series = x.integral(excess, state.excess_free_energy(x.value)) + z - 1
        case "activity_coefficient":
            series = np.exp(_series(state, "excess_chemical_potential", x))
        case _:
            series = np.log(x / state.volume) + _series(state, "excess_chemical_potential", x)
    return series


def derivative(state: Thermodynamics, name: str, order: int, eta: Array) -> Array:
    """The derivative in η of a property, on arrays of shape (points, samples)."""
    if not order:
        return np.asarray(getattr(state, name)(eta))
    # The compressibility is made of the slope of Z, so it needs one more term.
    count = order + 1 + (name == "isothermal_compressibility")
    term = _series(state, name, Trace(state.unit).variable(eta, count)).coefficients()[..., order]
    return np.asarray(np.ldexp(term * float(math.factorial(order)), (state.d - 1) * order))
