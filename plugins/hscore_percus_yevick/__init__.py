"""The Percus-Yevick theory: its closed forms, and its virial coefficients in any dimension."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import hscore
from hscore_percus_yevick.coefficients import ROUTES, coefficients

_THEORY = "J. K. Percus & G. J. Yevick, Phys. Rev. 110, 1 (1958)"


def _five_dimensions(eta: Any) -> Any:
    root = (1 + 18 * eta + 6 * eta**2) ** 1.5
    return 1 + 4 / 15 * (root - 1 + 33 * eta + 87 * eta**2 + 6 * eta**3) / (1 - eta) ** 3


def percus_yevick(series: hscore.VirialSeries, route: str) -> hscore.Form:
    if series.d == 1:
        return hscore.Rational([1], poles={1: 1}, matches=3)
    if series.d == 3:
        top, order = ([1, 2, 3], 2) if route == "virial" else ([1, 1, 1], 3)
        return hscore.Rational(top, poles={1: order}, matches=3)
    if route != "virial":
        raise hscore.UnsupportedError("only route=virial has a closed form here")
    branch_points = [(-9 + sign * 5 * math.sqrt(3)) / 6 for sign in (1, -1)]
    return hscore.Formula(
        _five_dimensions,
        singularities=[
            *(hscore.Singularity(eta, "branch point", exponent=1.5) for eta in branch_points),
            hscore.Singularity(1.0, residue=200 / 3, exponent=-3),
        ],
        matches=3,
    )


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "percus-yevick",
        percus_yevick,
        summary="closed solutions of the Percus-Yevick equation",
        citation=f"{_THEORY}; E. Thiele, J. Chem. Phys. 39, 474 (1963); M. S. Wertheim, J. Math. "
        "Phys. 5, 643 (1964); d = 5: C. Freasier & D. J. Isbister, Mol. Phys. 42, 927 (1981)",
        parameters=[hscore.Parameter("route", "virial", choices=ROUTES)],
        dimensions=[1, 3, 5],
        terms=0,
    )


@hscore.hookimpl
def hscore_coefficient_sources() -> Iterator[hscore.CoefficientSource]:
    for route in ROUTES:
        yield hscore.CoefficientSource(
            f"percus-yevick-{route}",
            partial(coefficients, route),
            dimensions=range(1, 10),
            citation=f"{_THEORY}; computed by hscore",
            summary=f"a theory's values, by the {route} route; errors are numerical",
        )
