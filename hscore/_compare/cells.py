"""The variables of one method in one dimension."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from hscore._archive import roles
from hscore._errors import unknown_name
from hscore._numerics.types import Array

Label = str | float


@attrs.frozen(eq=False)
class Entry:
    """One variable of one cell. A dimension without `labels` is padded at its end."""

    data: Array
    long_name: str
    dims: tuple[str, ...] = ()
    labels: Mapping[str, Sequence[Label]] = attrs.field(factory=dict)
    units: str = "1"
    role: str = ""

    @property
    def is_text(self) -> bool:
        return self.data.dtype.kind in "UO"


Cell = dict[str, Entry]


def entry(data: ArrayLike, long_name: str, *dims: str, **labels: Sequence[Label]) -> Entry:
    return Entry(np.asarray(data), long_name, (*dims, *labels), labels)


def _role(name: str, variable: xr.Variable) -> str:
    """The role that a variable declares, if its shape and type can fill it."""
    role = variable.attrs.get(roles.ATTRIBUTE, roles.BY_NAME.get(name, ""))
    if not role:
        return ""
    if role not in roles.ALL:
        raise unknown_name("role", role, roles.ALL)
    dims: tuple[str, ...]
    if role == roles.FAULTS:
        dims, kinds, needed = (), "UO", "one text"
    elif role == roles.Z_DEVIATION:
        dims, kinds, needed = ("sim_point",), "f", "numbers along sim_point"
    else:
        dims, kinds, needed = (), "biuf", "one real number"
    if variable.dims != dims or variable.dtype.kind not in kinds:
        raise ValueError(f"{name} has the role {role}, so it must be {needed}")
    return str(role)


def _is_scalar(value: object) -> bool:
    """Whether it is written as ((), number or text, attributes), the last being optional."""
    return (
        isinstance(value, tuple) and len(value) > 1 and isinstance(value[0], tuple) and not value[0]
    )


def _variables(result: Mapping[Any, Any]) -> tuple[dict[Any, xr.Variable], Mapping[Any, Any]]:
    """The data variables, and the labels of their dimensions.

    Scalars need no aligning, and most variables are scalars, so they are spared a costly Dataset.
    """
    if isinstance(result, xr.Dataset):
        return {key: result.variables[key] for key in result.data_vars}, result.variables
    found = {key: xr.Variable(*value) for key, value in result.items() if _is_scalar(value)}
    axes: Mapping[Any, Any] = {}
    if arrays := {key: value for key, value in result.items() if key not in found}:
        aligned, axes = _variables(xr.Dataset(arrays))
        found |= aligned
    return {key: found[key] for key in result if key in found}, axes


def entries_of(result: object) -> Cell:
    """What a diagnostic returned. Complex values become two variables, as netCDF needs."""
    if not isinstance(result, Mapping):
        raise TypeError(f"it returned {result!r:.60}, not an xarray Dataset or a mapping")
    variables, axes = _variables(result)
    cell = {}
    for key, variable in variables.items():
        name = str(key)
        dims, data = tuple(map(str, variable.dims)), variable.values
        if not all(re.fullmatch(r"[^\W\d][\w.+-]*", word) for word in (name, *dims)):
            raise ValueError(f"{name!r} over {dims} cannot be stored: use letters, digits and _")
        if data.dtype.kind not in "biufcU" and not all(isinstance(x, str) for x in data.flat):
            raise TypeError(f"{name} holds {data.dtype}, which is neither numbers nor text")
        labels = {dim: axes[dim].values.tolist() for dim in dims if dim in axes}
        long_name = str(variable.attrs.get("long_name", name))
        units, role = str(variable.attrs.get("units", "1")), _role(name, variable)
        parts = [(name, data, long_name)]
        if data.dtype.kind == "c":
            parts = [
                (f"{name}_real", data.real, f"{long_name}, real part"),
                (f"{name}_imag", data.imag, f"{long_name}, imaginary part"),
            ]
        for part, values, meaning in parts:
            cell[part] = Entry(values, meaning, dims, labels, units, role)
    return cell
