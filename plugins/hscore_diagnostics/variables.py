"""Labelled variables, in the tuple form that xarray takes."""

from typing import Any

import numpy as np

Variables = dict[str, Any]


def variable(data: Any, long_name: str, dim: str | None = None) -> Any:
    return (dim or (), data, {"long_name": long_name})


def largest(values: Any) -> float:
    """The largest modulus; NaN if there is none, or if any is NaN."""
    return float(np.max(np.abs(values))) if np.size(values) else np.nan


def rms(values: Any, weights: Any = None) -> float:
    return (
        float(np.average(np.square(values), weights=weights) ** 0.5) if np.size(values) else np.nan
    )
