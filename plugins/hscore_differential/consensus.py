"""The best estimate from the virial coefficients alone: the mean of approximants that agree."""

from collections.abc import Iterator

import numpy as np

import hscore
from hscore_differential.ensemble import ensemble, exact_rational
from hscore_differential.mean import estimate


def consensus(series: hscore.VirialSeries) -> hscore.Form:
    if exact := exact_rational(series):
        return exact
    # Padé, first- and second-order approximants, of Z and of Z (1 - η)^d.
    members = ensemble(series, orders=(0, 1, 2), ks=(0, series.d), depth=3).by_agreement()
    central = members.pick(np.arange((len(members.shapes) + 1) // 2))
    central = central.pick(central.sound())  # among these, too, none may rule the high orders
    facts = {"members": len(central.shapes), "terms": members.terms}
    return estimate(central, central, facts)


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "consensus",
        consensus,
        summary="the recommended estimate: the mean of the approximants that agree best",
        citation="hscore, from differential approximants: see the page Which method? of its manual",
        recommended=True,
    )
