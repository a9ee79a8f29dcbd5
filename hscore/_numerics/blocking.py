"""Errors of sums over a correlated series, from blocks long enough to be independent.

Flyvbjerg & Petersen, J. Chem. Phys. 91, 461 (1989).
"""

import functools
import math

import attrs
import numpy as np

from hscore._numerics.types import Array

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
    noise_of_std: float  # the relative error of `std` itself


def block_error(residuals: Array, blocks: int) -> float:
    """The error of a series' sum, from its residuals about the mean, cut into so many blocks."""
    sums = np.add.reduceat(residuals, np.arange(blocks) * len(residuals) // blocks)
    return math.sqrt(sums @ sums * blocks / (blocks - 1))


def _noise(blocks: int) -> float:
    """The relative error of an error that comes from so many blocks."""
    return 1 / math.sqrt(2 * (blocks - 1))


def blocked_ratio(top: Array, bottom: Array, most_blocks: float = math.inf) -> Ratio:
    """Σ top/Σ bottom, for consecutive stretches of a run that has at most so many independent."""
    value = float(top.sum() / bottom.sum())
    residuals = (top - value * bottom) / bottom.sum()

    error = functools.partial(block_error, residuals)
    first, *fewer = [cuts for cuts in _CUTS if cuts <= max(most_blocks, _CUTS[-1])]
    std = error(first)
    for cuts in fewer:
        if error(cuts) > std * (1 + _SIGNIFICANT * _noise(cuts)):
            std = error(cuts)
    has_plateau = std < _NO_PLATEAU * error(_CUTS[0])
    return Ratio(value, std, has_plateau, _noise(first))
