"""Helpers for builders. Series run from the lowest power along the last axis, and every
function accepts a leading sample axis, so a builder made of them serves all samples at once.
"""

from hscore._finite_size.ensemble import ensemble_shift
from hscore._finite_size.pair_shifts import pair_shifts
from hscore._finite_size.shifts import finite_size_shifts
from hscore._numerics.balls import mean_wave, mean_waves
from hscore._numerics.blocking import blocked_ratio
from hscore._numerics.pade import pade
from hscore._numerics.power_series import derivative, divide, multiply, pad, polyval, power
from hscore._numerics.roots import roots, solve_increasing
from hscore._numerics.types import Array
from hscore._ornstein_zernike.correlations import Correlations
from hscore._ornstein_zernike.solution import Solution, solve_closure
from hscore._ranking.weights import fluid_weights, range_weights
from hscore._virial.conventions import convert, sphere_volume

__all__ = [
    "Array",
    "Correlations",
    "Solution",
    "blocked_ratio",
    "convert",
    "derivative",
    "divide",
    "ensemble_shift",
    "finite_size_shifts",
    "fluid_weights",
    "mean_wave",
    "mean_waves",
    "multiply",
    "pad",
    "pade",
    "pair_shifts",
    "polyval",
    "power",
    "range_weights",
    "roots",
    "solve_closure",
    "solve_increasing",
    "sphere_volume",
]
