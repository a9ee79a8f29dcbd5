"""The equation of state that stands for an ensemble: one approximant, with the error of all."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, divide, pade
from hscore_differential.centre import central_member
from hscore_differential.ensemble import MOST_TERMS, Ensemble
from hscore_differential.notes import notes
from hscore_differential.replicas import Replicas
from hscore_differential.singularities import singularities
from hscore_differential.solutions import Solutions

_DISKS_END = 0.75 * np.pi / 4 + 1e-12
_DISKS = (
    "the virial series does not see freezing: above density 0.75 (η = 0.589) real disks fall "
    "below this Z by far more than its error bar"
)
# A coefficient is given back if it is right to this relative error.
_MATCH = 1e-10
# Padé approximants may reach this error on any series, but gain only a few hundred times with each
# degree. On a rational function the last degree makes a leap.
_RATIONAL, _LEAP = 1e-9, 1e5


@attrs.frozen(slots=False, eq=False, repr=False)
class Approximant(hscore.Form):
    """One solution. If it stands for a `pool`, that gives it an error of its own."""

    solution: Solutions
    singularities: Sequence[hscore.Singularity]
    pool: Ensemble | None = None

    @staticmethod
    def of(solution: Solutions) -> "Approximant":
        points = singularities(solution)
        exponent = points[0].exponent if points else math.nan
        return Approximant(solution, points, parameters={"exponent": exponent})

    def z(self, eta: Array) -> Array:
        return self.solution.z(eta)

    def slope(self, eta: Array) -> Array:
        return self.solution.slope(eta)

    def taylor(self, count: int, scale: float) -> Array:
        return np.asarray(self.solution.taylor(count, scale)[0])

    def taylor_at(self, eta: Array, count: int, step: float) -> Array:
        return self.solution.taylor_at(eta, count, step)

    def end(self, limit: float) -> Array:
        return np.asarray(self.solution.end(limit)[0])

    def singular_points(self) -> Sequence[hscore.Singularity]:
        return self.singularities

    @property
    def definition(self) -> Sequence[str]:
        k = self.solution.k.item()
        return (
            r"Q_0(\eta) F + Q_1(\eta) F' + Q_2(\eta) F'' = P(\eta)",
            rf"F = Z (1 - \eta)^{{{k:g}}}" if k else "F = Z",
            r"Q_j, P \text{: polynomials fitted to the virial series}",
        )

    @property
    def own_error(self) -> bool:
        return self.pool is not None

    def replicas(self, count: int, rng: np.random.Generator) -> Replicas:
        assert self.pool is not None
        return Replicas.draw(self.pool, self.solution, count, rng)


def _miss(p: Array, q: Array, b: Array) -> float:
    """The largest relative error in the coefficients of p/q."""
    errors = abs(divide(p, q, len(b)) - b)
    return float(np.max(errors / abs(b), where=errors != 0, initial=0))


def exact_rational(series: hscore.VirialSeries) -> hscore.Rational | None:
    """The rational function that an errorless series is, with coefficients to spare, if any."""
    count = min(len(series), MOST_TERMS)
    if np.any(series.std > 0):
        return None
    p, q = pade(series.b, count // 2, (count - 1) // 2)
    if len(p) + len(q) >= count:
        return None
    miss = _miss(p, q, series.b)
    simpler = pade(series.b, max(len(p) - 2, 0), max(len(q) - 2, 0))
    if miss <= _RATIONAL and _miss(*simpler, series.b) >= _LEAP * miss:
        return hscore.Rational(
            p, q, notes=["the series is that of a rational function, given here"]
        )
    return None


def estimate(series: hscore.VirialSeries, pool: Ensemble, eligible: Array) -> Approximant:
    """The most central of the `eligible` members."""
    centre = central_member(pool, eligible)
    solution, known = pool.members.solutions.pick([centre]), pool.known
    own = solution.taylor(len(known), 1 / known.b2)[0]
    is_given_back = np.isclose(own, known.values, rtol=_MATCH, atol=1e-15)
    alone = Approximant.of(solution)
    form = attrs.evolve(
        alone,
        pool=pool,
        matches=int(np.cumprod(is_given_back).sum()),
        notes=notes(pool, centre, len(series)),
        parameters={
            "members": len(pool.members),
            "terms": pool.members.terms[centre],
            "order": pool.members.orders[centre],
            **alone.parameters,
        },
    )
    if series.d == 2 and not series.eta_max:
        return attrs.evolve(form, valid=(0, _DISKS_END), notes=[_DISKS, *form.notes])
    return form
