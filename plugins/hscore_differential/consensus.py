"""The best estimate from the virial coefficients alone: the most central of many approximants."""

from collections.abc import Iterator

import numpy as np

import hscore
from hscore_differential.ensemble import ensemble
from hscore_differential.estimate import estimate, exact_rational


def consensus(series: hscore.VirialSeries) -> hscore.Form:
    if exact := exact_rational(series):
        return exact
    pool = ensemble(series)
    return estimate(series, pool, eligible=np.ones(len(pool.members), dtype=bool))


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "consensus",
        consensus,
        summary="the recommended estimate: the most central of many approximants",
        citation="hscore, from differential approximants: see the page The consensus of its manual",
        recommended=True,
    )
