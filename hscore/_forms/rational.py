"""Z as a ratio of polynomials."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import attrs
import numpy as np

from hscore._errors import BuildError
from hscore._forms.base import Form, Singularity, locations
from hscore._numerics import power_series as ps
from hscore._numerics.power_series import rescale
from hscore._numerics.roots import distinct_roots, first_positive_root, roots
from hscore._numerics.types import Array
from hscore._tracing.taylor import expand

# A zero within this fraction of a pole's modulus makes the two a pole-zero pair.
_PAIR_DISTANCE = 1e-2
# Along a cut each pole has a zero within this fraction, and the next pole lies within this angle,
# this factor in modulus, and this factor in the distance to its zero.
_CUT_DISTANCE, _CUT_ANGLE, _CUT_SPACING, _CUT_WEAKENING = 0.35, 0.3, 2.5, 1e3


def _polynomial(coefficients: Any) -> Array:
    array = ps.stack(coefficients)
    if array.ndim not in (1, 2) or not array.size or np.iscomplexobj(array):
        raise BuildError(f"a polynomial needs real coefficients in a row, not {coefficients!r}")
    return array.astype(float)


def _vanishes(polynomial: Array, at: complex) -> bool:
    size = ps.polyval(np.abs(polynomial), abs(at))
    return polynomial.shape[-1] > 1 and bool(np.all(abs(ps.polyval(polynomial, at)) < 1e-14 * size))


def _deflated(polynomial: Array, root: complex) -> Array:
    return ps.divide(polynomial, [1, -1 / root], polynomial.shape[-1] - 1)


def _spurious(poles: Array, residues: Array, zeros: Array) -> Array:
    """Which poles a zero all but cancels, leaving out those that trace a branch cut.

    An approximant draws a cut as a row of poles and zeros, whose residues share a sign and fade
    towards the branch point. So a weak pole is no defect if it continues a row of sound ones.
    """
    gaps = np.fmin.reduce(abs(zeros / poles[:, None] - 1), axis=-1, initial=np.inf)
    ratios = poles / poles[:, None]
    continues = (
        (abs(np.angle(ratios)) < _CUT_ANGLE)
        & (abs(np.log(abs(ratios))) < math.log(_CUT_SPACING))
        & ((residues * residues[:, None].conj()).real > 0)
        & (gaps < np.minimum(_CUT_DISTANCE, _CUT_WEAKENING * gaps[:, None]))
    )
    spurious = gaps < _PAIR_DISTANCE
    for _ in poles:
        spurious &= ~(continues & ~spurious).any(axis=-1)
    return np.asarray(spurious)


@attrs.frozen(slots=False, eq=False, repr=False)
class Rational(Form):
    """Z = numerator(η) / (denominator(η) Π (1 - η/pole)^order), lowest powers first.

    `poles` maps each known real pole to its order. It keeps a factor such as (1 - η)^9 exact,
    where expanding it would cost digits.
    """

    numerator: Array = attrs.field(converter=_polynomial)
    denominator: Array = attrs.field(default=(1.0,), converter=_polynomial)
    poles: Mapping[float, float] = attrs.field(factory=dict, kw_only=True)

    accurate_near_zero: ClassVar[bool] = True

    def __attrs_post_init__(self) -> None:
        # A pole that the numerator cancels to rounding error is no pole.
        p, q = self.numerator, self.denominator
        poles = {float(pole): order for pole, order in self.poles.items()}
        for pole in poles:
            while poles[pole] >= 1 and _vanishes(p, pole):
                p = _deflated(p, pole)
                poles[pole] -= 1
        if p.ndim == q.ndim == 1:
            for root in sorted((x for x in roots(q) if _vanishes(p, x)), key=abs, reverse=True):
                p, q = _deflated(p, root), _deflated(q, root)
        object.__setattr__(self, "numerator", p.real)
        object.__setattr__(self, "denominator", q.real)
        object.__setattr__(self, "poles", {pole: order for pole, order in poles.items() if order})

    def _known_factor(self, eta: Any, skip: complex | None = None) -> Any:
        factors = []
        for pole, order in self.poles.items():
            if pole != skip:
                base = 1 - eta if pole == 1 else 1 - eta / pole
                # NumPy's general power is many times slower than a few products.
                if isinstance(base, np.ndarray) and order in range(1, 10):
                    factors += [base] * int(order)
                else:
                    factors.append(base if order == 1 else base**order)
        return math.prod(factors[1:], start=factors[0]) if factors else 1.0

    def z(self, eta: Any) -> Any:
        bottom = self._known_factor(eta)
        if self.denominator.size > 1 or self.denominator.item() != 1:
            polynomial = ps.polyval(self.denominator, eta)
            bottom = polynomial * bottom if self.poles else polynomial
        elif not self.poles:
            return ps.polyval(self.numerator, eta)
        return ps.polyval(self.numerator, eta) / bottom

    def closed_form(self, eta: Any, *, typeset: bool = False) -> Any:
        return self.z(eta)

    @cached_property
    def _floats(self) -> tuple[list[float], list[float], list[tuple[float, float]]]:
        top, bottom = self.numerator[::-1].tolist(), self.denominator[::-1].tolist()
        return top, bottom, list(self.poles.items())

    def scalar_z(self, eta: float) -> float:
        numerator, denominator, poles = self._floats
        top = bottom = 0.0
        for term in numerator:
            top = top * eta + term
        for term in denominator:
            bottom = bottom * eta + term
        for pole, order in poles:
            bottom *= (1 - eta / pole) ** order
        return top / bottom

    def slope(self, eta: Array) -> Array:
        p, q = ps.polyval(self.numerator, eta), ps.polyval(self.denominator, eta)
        growth = sum(order / (pole - eta) for pole, order in self.poles.items())
        growth = growth - ps.polyval(ps.derivative(self.denominator), eta) / q
        top = ps.polyval(ps.derivative(self.numerator), eta) + p * growth
        return np.asarray(top / (q * self._known_factor(eta)))

    def taylor(self, count: int, scale: float) -> Array:
        p, q = (rescale(c, math.log2(scale)) for c in (self.numerator, self.denominator))
        series = ps.divide(p, q, count)
        for pole, order in self.poles.items():
            series = ps.multiply(series, ps.power([1, -scale / pole], -order, count), count)
        return series

    def taylor_at(self, eta: Array, count: int, step: float) -> Array:
        return expand(self.z, eta, step, count)[0]

    def end(self, limit: float) -> Array:
        if self.denominator.ndim == 1 or self.anchor:
            return super().end(limit)
        limit = min([limit, *(pole for pole in self.poles if pole > 0)])
        return first_positive_root(self.denominator / self.denominator[:, :1], limit)

    def singular_points(self) -> Sequence[Singularity]:
        return self._singularities

    @cached_property
    def _singularities(self) -> list[Singularity]:
        if self.denominator.ndim > 1:
            return [Singularity(where) for where in (*roots(self.denominator).T, *self.poles)]
        found = distinct_roots(self.denominator)
        if self.numerator.ndim > 1:
            return [Singularity(where) for where in (*found, *self.poles)]
        singularities = []
        for where in dict.fromkeys([*found, *self.poles]):
            order = found.get(where, 0) + self.poles.get(where.real if not where.imag else 0, 0)
            if order <= 0 and float(order).is_integer():
                continue
            others = math.prod(
                (1 - where / root) ** m for root, m in found.items() if root != where
            )
            rest = self.denominator[0] * others * self._known_factor(complex(where), skip=where)
            kind = "pole" if float(order).is_integer() else "branch point"
            residue = ps.polyval(self.numerator, where) / rest
            singularities.append(Singularity(where, kind, residue, -order))
        residues = np.array([point.residue for point in singularities], dtype=complex)
        spurious = _spurious(locations(singularities), residues, roots(self.numerator))
        return [
            attrs.evolve(point, spurious=bool(flag and point.location not in self.poles))
            for point, flag in zip(singularities, spurious, strict=True)
        ]
