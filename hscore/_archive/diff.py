"""What changed between two comparisons."""

from typing import Any

import numpy as np
import xarray as xr

from hscore._archive.normal_form import labelled
from hscore._errors import InputError

# These say how and when a run was made, not what it found; the last two repeat others.
_CIRCUMSTANCES = ("plugin", "plugin_version", "approximant", "judged_on")
_SETTINGS = ("samples", "seed", "coefficient_source")


def _row(
    variable: object, change: str, where: str = "", old: object = "", new: object = ""
) -> dict[str, Any]:
    return {"variable": str(variable), "change": change, "where": where, "old": old, "new": new}


def diff(
    old: xr.Dataset, new: xr.Dataset, *, rtol: float = 1e-9, atol: float = 1e-14
) -> list[dict[str, Any]]:
    """A row for each variable, label or setting that differs, with its largest change.

    Numbers differ if |old - new| > atol + rtol max(|old|, |new|). Dates and versions are ignored.
    """
    if not (rtol >= 0 and atol >= 0):
        raise InputError(f"tolerances must not be negative, not rtol={rtol}, atol={atol}")
    old, new = (labelled(one.drop_vars(_CIRCUMSTANCES, errors="ignore")) for one in (old, new))
    rows = [
        _row(name, "setting", "", str(old.attrs.get(name)), str(new.attrs.get(name)))
        for name in _SETTINGS
        if old.attrs.get(name) != new.attrs.get(name)
    ]
    for here, there, change in ((old, new, "removed"), (new, old, "added")):
        rows += [_row(name, change) for name in here.variables if name not in there.variables]
        for dim in (dim for dim in here.indexes if dim in there.indexes):
            if labels := [x for x in here[dim].values if x not in there.indexes[dim]]:
                rows.append(_row(dim, change, ", ".join(map(str, labels))))
    old, new = xr.align(old, new, join="inner")
    for name in old.variables:
        if name in new.variables and name not in old.indexes:
            rows += _changes(old[name], new[name], rtol, atol)
    return rows


def _changes(
    old: xr.DataArray, new: xr.DataArray, rtol: float, atol: float
) -> list[dict[str, Any]]:
    is_text = old.dtype.kind in "UO"
    if set(old.dims) != set(new.dims) or is_text != (new.dtype.kind in "UO"):
        return [_row(old.name, "another shape or type", "", str(old.dims), str(new.dims))]
    a, b = old.values, new.transpose(*old.dims).values
    if is_text:
        a, b = (np.where(x != x, "", x) for x in (a, b))
        size = (a != b) * 1.0
    else:
        with np.errstate(all="ignore"):
            gap, scale = abs(1.0 * a - b), np.maximum(abs(a), abs(b))
            same = (a == b) | (a != a) & (b != b) | np.isfinite(gap) & (gap <= atol + rtol * scale)
            size = np.where(same, 0, np.nan_to_num(gap / scale, nan=3))
    if not size.any():
        return []
    worst = np.unravel_index(np.argmax(size), size.shape)
    where = ", ".join(f"{dim}={old[dim].values[i]}" for dim, i in zip(old.dims, worst, strict=True))
    change = f"{np.count_nonzero(size)} of {size.size} values"
    return [_row(old.name, change, where, *(np.asarray(x[worst]).item() for x in (a, b)))]
