"""More fluid equations from the literature, each written as a third party would write it."""

from collections.abc import Iterator

import hscore
from hscore_literature import approximants, formulas


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield from formulas.METHODS
    yield from approximants.METHODS
