"""More fluid equations from the literature, each written as a third party would write it."""

from collections.abc import Iterator

import attrs

import hscore
from hscore_literature import approximants, formulas


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    # Users' own plugins may have had these names first.
    for method in (*formulas.METHODS, *approximants.METHODS):
        yield attrs.evolve(method, fallback=True)
