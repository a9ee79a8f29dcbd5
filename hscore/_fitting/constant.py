"""A number in a formula that the data are to fix."""

import math
import numbers
from collections.abc import Sequence

import attrs
import numpy as np

from hscore._errors import InputError
from hscore._numerics.types import Array


@attrs.frozen
class Constant:
    """A constant that the host fits, from `start` and between `minimum` and `maximum`."""

    name: str
    start: float = 0.0
    minimum: float = attrs.field(default=-math.inf, kw_only=True)
    maximum: float = attrs.field(default=math.inf, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.isidentifier()):
            raise InputError(f"a Constant's name must be that of an argument, not {self.name!r}")
        values = (self.minimum, self.start, self.maximum)
        if not all(isinstance(value, numbers.Real) for value in values):
            raise InputError(f"the start and the bounds of {self.name} must be numbers")
        is_inside = math.isfinite(self.start) and self.minimum <= self.start <= self.maximum
        if not is_inside or self.minimum == self.maximum:
            raise InputError(
                f"{self.name} must start at a finite value in a range of some width, not at "
                f"{self.start:g} in {self.minimum:g} to {self.maximum:g}"
            )


def starts_and_bounds(constants: Sequence[Constant]) -> Array:
    """Three rows: the starting values, the lower bounds and the upper bounds."""
    return np.array([(one.start, one.minimum, one.maximum) for one in constants], float).T
