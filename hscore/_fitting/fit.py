"""The constants of a form, fitted to simulations and to virial coefficients."""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from hscore._errors import BuildError, HscoreError, HscoreWarning, InputError, warn
from hscore._fitting.constant import Constant, starts_and_bounds
from hscore._fitting.least_squares import Problem, derivatives, in_words, search
from hscore._fitting.minimum import Minimum, examine
from hscore._fitting.result import Fit
from hscore._forms.base import Form
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._virial.conventions import convert
from hscore._virial.series import VirialSeries, replaced

# Makes a form of a series, with the constants as keywords.
Builder = Callable[..., Form]

# A formula cannot describe the data if a right one would reach its χ² less often than this.
_IMPROBABLE = 0.01
# Least squares has no infinite weight, so an exact coefficient gets this relative error. So do
# points that have none, until their scatter is known.
_NOMINAL_ERROR = 1e-6
_ROUNDING = 1e-9


class FitWarning(HscoreWarning):
    """The error bars of a fit may mislead."""


@attrs.frozen(eq=False)
class Points:
    """Simulated Z. An error that is not positive is unknown."""

    eta: Array
    z: Array
    std: Array

    def with_errors(self) -> "Points":
        known = self.std > 0
        return Points(self.eta[known], self.z[known], self.std[known])


@attrs.frozen(eq=False)
class Model:
    """A builder and what it is given: the `series`, and values for the `constants`."""

    builder: Builder
    series: VirialSeries
    constants: Sequence[Constant]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(constant.name for constant in self.constants)

    def predict(self, values: Array, eta: Array, orders: Array) -> Array:
        """Z at `eta`, then B_n/B_2^(n-1) of the `orders`. NaN makes the search step back."""
        try:
            form = self.builder(self.series, **dict(zip(self.names, values.tolist(), strict=True)))
            z = form.z(eta[:, None])[:, 0] if eta.size else np.zeros(0)
            if not orders.size:
                return z
            return np.append(z, form.taylor(orders.max(), 2.0 ** (1 - self.series.d))[orders - 1])
        except (HscoreError, ArithmeticError, ValueError):
            return np.full(eta.size + orders.size, math.nan)

    def pulls(self, values: Array, eta: Array, orders: Array) -> Array:
        """What one standard error of each coefficient does to the predictions, in columns."""
        series = self.series

        def moved(step: Array) -> Array:
            other = attrs.evolve(self, series=replaced(series, b=series.b + step))
            return other.predict(values, eta, orders)

        still = np.zeros(eta.size + orders.size)
        steps = np.diag(series.std)
        return np.column_stack([(moved(s) - moved(-s)) / 2 if s.any() else still for s in steps])


def _orders_in_play(model: Model, known: VirialSeries) -> Array:
    """Those with an error that some constant moves. The others say nothing of the constants."""
    orders = 1 + np.flatnonzero(~np.isnan(known.std))
    start, low, high = starts_and_bounds(model.constants)

    def reduced(values: Array) -> Array:
        return model.predict(values, np.zeros(0), orders)

    # All move at once and by unequal shares, so that no two cancel and no zero hides a factor.
    size = abs(reduced(start)) + abs(known.reduced[orders - 1]) + _ROUNDING
    rates = np.max(abs(derivatives(reduced, start, size, low, high)) / size[:, None], axis=0)
    step = np.geomspace(0.05, 0.1, len(start)) / np.where(rates, rates, 1)
    elsewhere = np.clip(np.where(start < high, start + step, start - step), low, high)
    is_moved = ~(abs(reduced(elsewhere) - reduced(start)) <= _ROUNDING * size)
    if not is_moved.any():
        raise InputError(
            f"none of b_1 to b_{len(known)} both has an error and depends on "
            f"{in_words(model.names)}, so the coefficients cannot serve as data"
        )
    return np.asarray(orders[is_moved])


def _problem(model: Model, points: Points, known: VirialSeries | None, orders: Array) -> Problem:
    measured, std = points.z, points.std
    if known:
        values, errors = convert([known.b, known.std], known.d, "b", "reduced")[:, orders - 1]
        measured, std = np.append(measured, values), np.append(std, errors)
    std = np.where(std > 0, std, _NOMINAL_ERROR * np.where(measured, abs(measured), 1))
    return Problem(model.constants, lambda at: model.predict(at, points.eta, orders), measured, std)


def _widening(found: Minimum, pulls: Array, *, has_errors: bool) -> tuple[float, list[str]]:
    """The factor on the data's errors, and what to say of it."""
    from scipy.special import chdtrc

    freedom = len(found.residuals) - len(found.values)
    plain, allowing = found.chi_squared(0 * pulls), found.chi_squared(pulls)
    if not has_errors:
        note = "the points have no errors, so the error bars come from their scatter"
        return math.sqrt(plain / freedom), [note]
    if chdtrc(freedom, plain) > _IMPROBABLE:
        return 1.0, []
    figures = f"χ² = {plain:.4g} for {counted(freedom, 'degree')} of freedom"
    if f"{allowing:.2g}" != f"{plain:.2g}":
        figures += f", or {allowing:.4g} if the coefficients may move within their errors"
    if chdtrc(freedom, allowing) > _IMPROBABLE:
        return 1.0, [figures]
    widening = math.sqrt(allowing / freedom)
    return widening, [
        f"the formula cannot describe the data: {figures}, so the error bars are widened "
        f"{widening:.3g} times"
    ]


def fit(model: Model, simulated: Points, known: VirialSeries | None = None) -> Fit:
    """The constants that bring the model nearest the points, and the `known` series if given."""
    has_errors = known is not None or bool(np.any(simulated.std > 0))
    points = simulated.with_errors() if has_errors else simulated
    orders = _orders_in_play(model, known) if known else np.zeros(0, int)
    problem = _problem(model, points, known, orders)
    found = examine(problem, search(problem))

    pulls = model.pulls(found.values, points.eta, orders) / problem.std[:, None]
    widening, notes = _widening(found, pulls, has_errors=has_errors)
    if unweighed := len(simulated.eta) - len(points.eta):
        notes.append(f"the fit leaves out {counted(unweighed, 'point')} with no error")
    doubts = list(found.doubts(widening))
    for doubt in doubts:
        warn(doubt, FitWarning)

    if_known = 1 if has_errors else math.nan
    return Fit(
        names=model.names,
        values=found.values,
        eta=points.eta,
        orders=orders,
        residuals=found.residuals * if_known,
        chi_squared=float(found.residuals @ found.residuals) * if_known,
        degrees_of_freedom=len(found.residuals) - len(found.values),
        widening=widening * if_known,
        notes=(*notes, *doubts),
        bounds=problem.bounds,
        axes=widening * found.axes,
        shifts=found.response(pulls),
    )


def check_domain(found: Fit, start: float, end: float) -> None:
    """A formula can be evaluated past a pole, so the search may have jumped one."""
    if (outside := found.eta[(found.eta < start) | (found.eta >= end)]).size:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in found.constants.items())
        raise BuildError(
            f"the fit found {values}, but Z then exists only from η = {start:.4g} to {end:.4g}, "
            f"and there are data at {outside[0]:.4g}; try other starting values, or give bounds"
        )
