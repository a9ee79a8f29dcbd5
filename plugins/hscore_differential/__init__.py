"""Differential approximants, singly or as an ensemble."""

from collections.abc import Iterator

import attrs
import numpy as np

import hscore
from hscore_differential.approximant import Equations, Shape
from hscore_differential.ensemble import MOST_TERMS, ensemble
from hscore_differential.estimate import Approximant, estimate, exact_rational


def _shape(order: int | None, degree: int, inhomogeneous: int | None, k: int) -> Shape:
    return Shape((degree,) * ((order or 1) + 1), -1 if inhomogeneous is None else inhomogeneous, k)


def _terms(
    terms: int | None, order: int | None, degree: int | None, inhomogeneous: int | None, k: int
) -> int | None:
    if degree is None and inhomogeneous is not None:
        raise hscore.InputError("inhomogeneous is for one approximant: give its degree too")
    if degree is not None and terms is not None:
        raise hscore.InputError("give terms for an ensemble, or degree for one approximant")
    return terms if degree is None else _shape(order, degree, inhomogeneous, k).terms


def _single(series: hscore.VirialSeries, shape: Shape) -> hscore.Form:
    equations = Equations([shape], 2.0 ** (series.d - 1))
    solutions = equations.solutions(np.atleast_2d(series.reduced))
    if np.isnan(solutions.sides).all(axis=1).any():
        raise hscore.BuildError("no equation of these degrees fits; change one of them")
    if series.b.ndim > 1:
        return attrs.evolve(solutions, parameters={"exponent": solutions.nearest_exponent()})
    return Approximant.of(solutions)


def _most_central(series: hscore.VirialSeries, order: int | None, k: float) -> hscore.Form:
    """Of the kind asked for. All kinds give the error bar, since one alone shares its bias."""
    pool, orders = ensemble(series, k), [order] if order else [1, 2]
    eligible = np.array([shape.order in orders and shape.k == k for shape in pool.members.shapes])
    if not eligible.any():
        raise hscore.BuildError(
            f"no approximant of order {' or '.join(map(str, orders))} with k = {k:g} and at most "
            f"{pool.terms} parameters is regular up to η = {pool.reach:.4g}; try another order or k"
        )
    return estimate(series, pool, eligible)


def differential(
    series: hscore.VirialSeries,
    terms: int | None,
    order: int | None,
    degree: int | None,
    inhomogeneous: int | None,
    k: int,
) -> hscore.Form:
    if exact := exact_rational(series):
        return exact
    if degree is None:
        return _most_central(series, order, k)
    return _single(series, _shape(order, degree, inhomogeneous, k))


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "differential",
        differential,
        summary="differential approximants: an ensemble, or one if its degree is given",
        citation="A. J. Guttmann & G. S. Joyce, J. Phys. A 5, L81 (1972)",
        parameters=[
            hscore.Parameter(
                "terms", None, kind=int, minimum=4, maximum=MOST_TERMS, help="by errors"
            ),
            hscore.Parameter("order", None, kind=int, minimum=1, maximum=2, help="both"),
            hscore.Parameter("degree", None, kind=int, minimum=1, maximum=20, help="ensemble"),
            hscore.Parameter("inhomogeneous", None, kind=int, minimum=-1, maximum=20, help="none"),
            hscore.Parameter("k", 0, minimum=0, maximum=200),
        ],
        terms=_terms,
    )
