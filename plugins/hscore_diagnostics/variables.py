"""What the diagnostics share: labelled variables in the form that xarray takes, and summaries."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import hscore
from hscore.numerics import Array

Variables = dict[str, Any]


def variable(data: ArrayLike, long_name: str, dim: str | None = None, *, role: str = "") -> Any:
    """`role` tells the ranking what the variable means."""
    return (dim or (), data, {"long_name": long_name} | ({"role": role} if role else {}))


def fluid_points(series: hscore.VirialSeries) -> hscore.numerics.Array:
    """Over the fluid range, so that a verdict does not depend on the comparison's grid."""
    return np.linspace(0, hscore.fluid_range(series), 51)


def largest(values: ArrayLike) -> float:
    """The largest modulus; NaN if there is none, or if any is NaN."""
    return float(np.max(np.abs(values))) if np.size(values) else np.nan


def rms(values: ArrayLike, weights: Array | None = None) -> float:
    return (
        float(np.average(np.square(values), weights=weights) ** 0.5) if np.size(values) else np.nan
    )
