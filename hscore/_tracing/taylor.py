"""Truncated Taylor arithmetic: exact series and derivatives of a plain NumPy formula."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from hscore._numerics import power_series as ps
from hscore._numerics.types import Array
from hscore._tracing.dual import special_operands
from hscore._tracing.stand_in import COMPARISONS, COMPOSITES, SLOPES, Traced, outcome, unwrapped

# Each division by a vanishing quantity uses up orders of the expansion.
SPARE_ORDERS = 8
# A factor is taken out from the top down, which needs the series summed to rounding.
_SPARE_TO_CANCEL = 200
# In a limit, comparisons are decided this far above the point. So a branch that only keeps a
# formula from 0/0, such as that of np.where(eta < 1e-8, 1, ...), is passed over.
LOOK_AHEAD = 2e-6
# A term this much smaller than the next is the rounding error of a zero.
_ROUNDING = 1e-12
# And so is a sum this much smaller than its parts.
_CANCELLED = 2e-15


@attrs.define
class Trace:
    """One run of a formula on η = point + step t, and what was seen on the way.

    In a `limit` the formula may divide 0 by 0 at the point. It is singular only where one of the
    `guards` vanishes, and changes branch only where one of the `switches` does. A factor
    that vanishes at one of the `removable` values of t is taken out of both sides of a division.
    """

    step: Any
    limit: bool = False
    removable: Sequence[Any] = ()
    guards: list[Array] = attrs.field(factory=list)
    switches: list[Array] = attrs.field(factory=list)

    def variable(self, point: Any, count: int) -> "Taylor":
        return Taylor(ps.pad([point, self.step], count), 0, self)


class Taylor(Traced):
    """Σ c_j t^(low + j). A negative `low` lets a formula divide by t on its way to a limit."""

    composites: ClassVar = {
        name: rule for name, rule in COMPOSITES.items() if name not in ("tanh", "cbrt")
    }

    def __init__(self, c: Array, low: int, trace: Trace) -> None:
        self.c, self.low, self.trace = c, low, trace
        self.count = c.shape[-1]

    def coefficients(self) -> Array:
        """The series from t^0 on. Orders lost to a division by t are NaN; at a pole, all are."""
        if self.low >= 0:
            return self._from(0)
        poles, kept = self.c[..., : -self.low], self.c[..., -self.low :]
        size = np.fmax.reduce(abs(kept[..., :3]), axis=-1, keepdims=True, initial=0)
        diverges = np.any(abs(poles) > _ROUNDING * size, axis=-1, keepdims=True)
        return np.where(diverges, np.nan, np.concatenate([kept, np.nan * poles], axis=-1))

    @property
    def value(self) -> Array:
        return self.coefficients()[..., 0]

    def _from(self, low: int) -> Array:
        shift = self.low - low
        if not shift:
            return self.c
        zeros = np.zeros((*self.c.shape[:-1], shift))
        return np.concatenate([zeros, self.c], axis=-1)[..., : self.count]

    def new(self, c: Array, low: int = 0) -> "Taylor":
        return Taylor(c, low, self.trace)

    def lift(self, value: Any) -> "Taylor":
        """A constant as a series like this one."""
        value = unwrapped(value)
        if isinstance(value, Taylor):
            return value
        return self.new(ps.pad(np.asarray(value)[..., None], self.count))

    def _guarded(self) -> "Taylor":
        """This quantity, noted as a guard. In a limit, its vanishing terms are taken out."""
        self.trace.guards.append(self.c)
        return self._stripped()

    def _stripped(self) -> "Taylor":
        size = abs(self.c[..., :SPARE_ORDERS]) if self.trace.limit else np.empty(0)
        for order in range(1, size.shape[-1]):
            leading = size[..., order, None]
            if np.any(leading > 0) and not np.any(size[..., :order] > _ROUNDING * leading):
                c = np.concatenate([self.c[..., order:], np.nan * self.c[..., :order]], axis=-1)
                return self.new(c, self.low + order)
        return self

    def _power(self, exponent: Any) -> Any:
        if isinstance(exponent, Taylor):
            return np.exp(exponent * np.log(self))
        if np.ndim(exponent) or not float(exponent).is_integer():
            base = self._guarded()
            low = base.low * np.max(exponent)  # the root of t² is t, but that of t has no series
            c = ps.power(ps.trimmed(base.c), exponent, self.count)
            is_nothing = ~base.c.any(axis=-1) & (
                np.asarray(exponent) > 0
            )  # as from np.maximum(u, 0)
            c = np.where(is_nothing[..., None], 0, c)
            return self.new(np.nan * c) if low % 1 else self.new(c, int(low))
        if exponent < 0:
            return (1 / self)._power(-exponent)
        if exponent < 2:
            return self if exponent else self.lift(1.0)
        half = self._power(exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def choose(self, condition: Any, chosen: Any, other: Any) -> "Taylor":
        if isinstance(condition, Taylor):
            condition = condition != 0
        if np.ndim(condition) == 0:  # which keeps a pole that a later step cancels
            return self.lift(chosen if condition else other)
        branches = (self.lift(branch).coefficients() for branch in (chosen, other))
        return self.new(np.where(np.asarray(condition)[..., None], *branches))

    def _compare(self, name: str, first: Any, second: Any) -> Any:
        gap = (self.lift(first) - second).coefficients()
        if name not in ("equal", "not_equal"):
            self.trace.switches.append(gap)
        return getattr(np, name)(self._sign_ahead(gap), 0)

    def _sign_ahead(self, gap: Array) -> Array:
        """A number with the sign that a series has at its point, or in a limit just above it."""
        value = gap[..., 0]
        if self.trace.limit:
            value = value + gap[..., 1] * LOOK_AHEAD / self.trace.step
            for order in range(2, min(self.count, SPARE_ORDERS)):
                value = np.where(value == 0, gap[..., order], value)
        return value

    def apply(self, name: str, *operands: Any) -> Any:
        if name in ("add", "subtract", "multiply", "divide"):
            return self._arithmetic(name, *operands)
        if name == "power":
            return self.lift(operands[0])._power(operands[1])
        if name == "where":
            return self.choose(*operands)
        if name == "arctan2":
            return self._angle(*map(self.lift, operands))
        if name in COMPARISONS:
            return self._compare(name, *operands)
        if name in SLOPES or name in ("negative", "tanh", "cbrt"):
            return self.lift(operands[0])._elementary(name)
        return _special(name, operands)

    def _arithmetic(self, name: str, first: Any, second: Any) -> "Taylor":
        if name in ("multiply", "divide") and not isinstance(second, Taylor):
            return self.new(getattr(np, name)(first.c, np.asarray(second)[..., None]), first.low)
        if name == "multiply" and not isinstance(first, Taylor):
            return self._arithmetic(name, second, first)
        u, v = self.lift(first), self.lift(second)
        if name == "multiply":
            product = ps.multiply(ps.trimmed(u.c), ps.trimmed(v.c), self.count)
            return self.new(product, u.low + v.low)
        if name == "divide":
            v = v._guarded()
            u = u._stripped() if v.low > 0 else u
            top, bottom = _cancelled(u.c, v.c, self.trace.removable)
            return self.new(ps.divide(top, ps.trimmed(bottom), self.count), u.low - v.low)
        low = min(u.low, v.low)
        terms = u._from(low)
        total = getattr(np, name)(terms, v._from(low))
        if self.trace.limit:  # what cancels must vanish, or a later division makes a pole of it
            total[abs(total) < _CANCELLED * abs(terms)] = 0
        return self.new(total, low)

    def polynomial(self, terms: Array) -> "Taylor":
        """Horner's rule, for `polyval`, without the cost of a dispatch at each step."""
        if self.low < 0:
            return functools.reduce(
                lambda value, term: value * self + term, terms[::-1], self.lift(0.0)
            )
        x, value = ps.trimmed(self.coefficients()), terms[-1, ..., None]
        for term in terms[-2::-1]:
            value = ps.multiply(value, x, min(self.count, value.shape[-1] + x.shape[-1] - 1))
            value[..., 0] += term
        return self.new(ps.pad(value, self.count))

    def _elementary(self, name: str) -> Any:
        if name == "negative":
            return self.new(-self.c, self.low)
        if name == "sqrt":
            return self._power(0.5)
        c = self.coefficients()
        if name == "exp":
            return self.new(ps.exponential(c))
        if name in ("cos", "sin"):
            wave = ps.exponential(1j * c)
            return self.new(wave.real if name == "cos" else wave.imag)
        sign = np.where(c[..., 0] < 0, -1.0, 1.0)
        if name == "cbrt":
            return (self * sign) ** (1 / 3) * sign
        if name == "tanh":  # in a form that cannot overflow
            decay = np.expm1(self * (-2 * sign))
            return decay / (decay + 2) * -sign
        return self.integral(SLOPES[name](self), getattr(np, name)(c[..., 0]))

    def _angle(self, y: "Taylor", x: "Taylor") -> Any:
        """arctan2, which jumps where y changes sign while x is negative."""
        self.trace.switches.append(self.choose(x.value < 0, y, 1).coefficients())
        # In a limit the side of that jump is the one just above the point.
        side = np.where(self._sign_ahead(y.coefficients()) < 0, -1.0, 1.0)
        angle, inverse = np.arctan2(np.copysign(y.value, side), x.value), 1 / (x * x + y * y)
        return y.integral(x * inverse, angle) - x.integral(y * inverse, 0 * angle)

    def integral(self, slope: Any, value: Any) -> "Taylor":
        """f(self), from f'(self) and the value of f at t = 0."""
        rate = self.lift(slope) * self.new(ps.pad(ps.derivative(self.coefficients()), self.count))
        terms = rate.coefficients()[..., :-1] / np.arange(1, self.count)
        result = ps.multiply([0, 1], terms, self.count)
        result[..., 0] = value
        return self.new(result)


def _cancelled(top: Array, bottom: Array, roots: Sequence[Any]) -> tuple[Array, Array]:
    for root in roots:
        for _ in range(SPARE_ORDERS):  # as often as the root is repeated
            reduced_top, reduced_bottom = ps.deflated(top, root), ps.deflated(bottom, root)
            if reduced_top is None or reduced_bottom is None:
                break
            top, bottom = reduced_top, reduced_bottom
    return top, bottom


def _special(name: str, operands: tuple[Any, ...]) -> Any:
    from hscore._tracing import special

    if name in special.COMPOSITES:
        return special.COMPOSITES[name](*operands)
    constants, u = special_operands(name, operands)
    guard = special.GUARDS[name](*constants, u) if name in special.GUARDS else None
    if guard is not None:
        u.trace.guards.append(guard.c)
    if name in special.DERIVATIVES:
        columns = (np.asarray(x, dtype=float)[..., None] for x in (*constants, u.value))
        outer = special.DERIVATIVES[name](np.arange(u.count), *columns)
        return u.new(ps.compose(outer, u.coefficients()))
    value = special.evaluate(name, *constants, u.value)
    if name == "_lambertw":
        return solve(lambda u, w: (w - u * np.exp(-w), 1 + u * np.exp(-w)), u, value)
    return u.integral(special.SLOPES[name](*constants, u), value)


def solve(residual: Callable[[Any, Any], tuple[Any, Any]], x: Taylor, start: Any) -> Taylor:
    """The series y that starts at `start` and makes F(x, y) vanish; `residual` gives F and ∂F/∂y.

    Each step of Newton's method doubles the number of terms that are right.
    """
    spare, known = SPARE_ORDERS if x.trace.limit else 0, 1
    y, whole = np.asarray(start, dtype=float)[..., None], x.coefficients()
    while known < x.count:
        known = min(2 * known, x.count)
        scratch = Trace(x.trace.step, x.trace.limit)
        part, guess = (Taylor(ps.pad(c, known + spare), 0, scratch) for c in (whole, y))
        value, slope = residual(part, guess)
        y = (guess - guess.lift(value) / slope).coefficients()[..., :known]
    return x.new(y)


def expand(
    function: Callable[[Any], Any], at: Any, step: Any, count: int, **options: Any
) -> tuple[Array, Trace]:
    """The first `count` coefficients of function(at + step t) in t, and the `Trace` of that run."""
    trace = Trace(step, **options)
    spare = _SPARE_TO_CANCEL if trace.removable else SPARE_ORDERS if trace.limit else 0
    variable = trace.variable(at, count + spare)
    return variable.lift(outcome(function(variable))).coefficients()[..., :count], trace
