"""Differential approximants, singly or as an ensemble."""

from collections.abc import Iterator

import attrs
import numpy as np

import hscore
from hscore_differential.approximant import Shape
from hscore_differential.ensemble import FEWEST_TERMS, MOST_TERMS, ensemble, exact_rational
from hscore_differential.mean import Mean, commonest, estimate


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
    if degree is not None:
        solutions = _shape(order, degree, inhomogeneous, k).fit(series.reduced, series.d)
        if np.isnan(solutions.sides).all(axis=1).any():
            raise hscore.BuildError("no equation of these degrees fits; change one of them")
        if series.b.ndim > 1:
            return attrs.evolve(solutions, parameters={"exponent": solutions.nearest_exponent()})
        return Mean(solutions, parameters={"exponent": solutions.nearest_exponent().item()})
    # The most typical member speaks for the ensemble, so that Z and its singularities agree.
    members = ensemble(series, [order] if order else [1, 2], [k], depth=2).by_agreement()
    typical = members.pick(commonest(members.solutions.radius).min(keepdims=True))
    facts = {
        "members": len(members.shapes),
        "terms": typical.terms,
        "order": typical.shapes[0].order,
        "exponent": typical.solutions.nearest_exponent().item(),
    }
    return estimate(typical, members, facts)


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "differential",
        differential,
        summary="differential approximants: an ensemble, or one if its degree is given",
        citation="A. J. Guttmann & G. S. Joyce, J. Phys. A 5, L81 (1972)",
        parameters=[
            hscore.Parameter(
                "terms", None, kind=int, minimum=FEWEST_TERMS, maximum=MOST_TERMS, help="by errors"
            ),
            hscore.Parameter("order", None, kind=int, minimum=1, maximum=2, help="both"),
            hscore.Parameter("degree", None, kind=int, minimum=1, maximum=20, help="ensemble"),
            hscore.Parameter("inhomogeneous", None, kind=int, minimum=-1, maximum=20, help="none"),
            hscore.Parameter("k", 0, minimum=0, maximum=200),
        ],
        terms=_terms,
    )
