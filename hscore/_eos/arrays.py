"""Scalars, arrays, and labelled or lazy arrays in; the same kind out."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from hscore._errors import InputError
from hscore._numerics.types import Array

MAX_POINTS = 200_000_000
# Temporaries of this many doubles stay in the processor's cache.
BLOCK = 16384


def _is(value: Any, module: str, *kinds: str) -> bool:
    """isinstance, without importing a library that the caller has not."""
    library = sys.modules.get(module)
    return isinstance(value, tuple(getattr(library, kind) for kind in kinds if library))


def _without_units(values: Any, name: str) -> Any:
    """A quantity of pint, astropy or unyt as a pure number."""
    units = getattr(values, "units", getattr(values, "unit", None))
    if units is None or not hasattr(values, "to"):
        return values
    try:
        pure = values.to("")
    except Exception:  # each library has errors of its own
        raise InputError(
            f"{name} must be a pure number, in units of the diameter and kT, not in {units}"
        ) from None
    return pure.magnitude if hasattr(pure, "magnitude") else pure.value


def as_points(values: Any, name: str) -> Array:
    """Any real input as an array of floats."""
    if _is(values, "xarray", "DataArray"):
        values = values.data
    elif _is(values, "pandas", "Series") and hasattr(values.array, "quantity"):
        values = values.array.quantity
    elif _is(values, "pandas", "Series") and values.dtype.kind in "fiu":
        values = values.to_numpy(float, na_value=np.nan)
    try:
        array = np.asanyarray(_without_units(values, name))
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


def in_blocks(
    function: Callable[[Array], Array],
    points: Array,
    size: int = BLOCK,
    trailing: tuple[int, ...] = (),
) -> Array:
    """`function` of each column of `size` points, in the shape of `points` and then `trailing`."""
    flat = points.reshape(-1, 1)
    result = np.empty((len(flat), *trailing))
    with np.errstate(all="ignore"):
        for start in range(0, len(flat), size):
            block = slice(start, start + size)
            result[block] = function(flat[block]).reshape(-1, *trailing)
    return result.reshape((*points.shape, *trailing))


def like(template: Any, values: Any, label: str, axis: str | None = None) -> Any:
    """`values` with the labels of `template`, or as a float. `axis` names a last, extra axis."""
    if _is(template, "xarray", "DataArray"):
        dims = (*template.dims, axis) if axis else template.dims
        return type(template)(values, template.coords, dims, label, {"units": "1"})
    if _is(template, "pandas", "Series"):
        pandas = sys.modules["pandas"]
        if axis:
            return pandas.DataFrame(values, template.index).rename_axis(columns=axis)
        return pandas.Series(values, template.index, name=label)
    if _is(template, "pandas", "DataFrame") and not axis:
        return type(template)(values, template.index, template.columns)
    return values if values.ndim else float(values)


def elementwise(
    compute: Callable[[Array], Array],
    values: Any,
    name: str,
    label: str,
    extra_axis: tuple[str, int] | None = None,
) -> Any:
    """compute(points) for the input called `name`, labelled like it. A Dask array stays lazy.

    `extra_axis` is the name and length of a last axis that `compute` adds.
    """
    axis, *length = extra_axis or (None,)
    data = _without_units(values.data if _is(values, "xarray", "DataArray") else values, name)
    if _is(data, "dask.array", "Array"):
        result = data.map_blocks(
            lambda block: compute(as_points(block, name)),
            chunks=(*data.chunks, *length),
            new_axis=[data.ndim] if axis else None,
            meta=np.empty((0,) * (data.ndim + len(length))),
        )
        return result if data is values else like(values, result, label, axis)
    return like(values, compute(as_points(data, name)), label, axis)
