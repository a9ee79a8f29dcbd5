"""Scalars, arrays and DataArrays in; the same out."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from hscore._errors import InputError
from hscore._numerics.types import Array

MAX_POINTS = 200_000_000
# Temporaries of this many doubles stay in the processor's cache.
BLOCK = 16384


def as_points(values: Any, name: str) -> Array:
    """Any real input as an array of floats."""
    try:
        array = np.asanyarray(values)
        if array.size > MAX_POINTS:
            raise InputError(f"{array.size} values of {name} is past the limit of {MAX_POINTS:.0e}")
        if values is not None and array.dtype.kind in "fiuO":
            array = array.astype(float, copy=False)
            return np.asarray(array.filled(np.nan) if hasattr(array, "filled") else array)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a real number or an array of them, not {values!r:.80}")


def in_blocks(function: Callable[[Array], Array], points: Array, size: int = BLOCK) -> Array:
    """`function` of each column of `size` points, in the shape of `points`."""
    flat = points.reshape(-1, 1)
    result = np.empty(len(flat))
    with np.errstate(all="ignore"):
        for start in range(0, len(flat), size):
            result[start : start + size] = function(flat[start : start + size]).reshape(-1)
    return result.reshape(points.shape)


def like(template: Any, values: Array, name: str) -> Any:
    """`values` with the labels of a DataArray, or as a float for a scalar."""
    xarray = sys.modules.get("xarray")
    if xarray and isinstance(template, xarray.DataArray):
        return xarray.DataArray(values, template.coords, template.dims, name, {"units": "1"})
    return values if values.ndim else float(values)
