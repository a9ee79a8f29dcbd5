"""The error of a ratio of two sums, from blocks long enough to be independent."""

import math

import attrs
import numpy as np

from hscore.numerics import Array

# The run is cut into this many blocks, and then into fewer, longer ones.
_CUTS = (128, 64, 32, 16)
# Longer blocks give a noisier error, which counts only if it is larger by this many of its own.
_SIGNIFICANT = 1.5
# An error that grows this much from the shortest blocks to the longest has found no plateau.
_NO_PLATEAU = 2.0


@attrs.frozen
class Ratio:
    value: float
    std: float
    has_plateau: bool


def ratio(top: Array, bottom: Array) -> Ratio:
    """Σ top/Σ bottom, for consecutive stretches of one run."""
    value = float(top.sum() / bottom.sum())
    residuals = (top - value * bottom) / bottom.sum()

    def error(cuts: int) -> float:
        sums = np.add.reduceat(residuals, np.arange(cuts) * len(residuals) // cuts)
        return math.sqrt(sums @ sums * cuts / (cuts - 1))

    std = first = error(_CUTS[0])
    for cuts in _CUTS[1:]:
        if error(cuts) > std * (1 + _SIGNIFICANT / math.sqrt(2 * (cuts - 1))):
            std = error(cuts)
    return Ratio(value, std, has_plateau=std < _NO_PLATEAU * first)
