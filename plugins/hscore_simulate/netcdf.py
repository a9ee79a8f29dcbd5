"""A Dataset for each state, written as one netCDF file."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import hscore
from hscore.commands import replacing

if TYPE_CHECKING:
    import xarray as xr

_SOURCE = "hscore simulate"


def is_ours(path: Path) -> bool:
    import netCDF4

    try:
        with netCDF4.Dataset("in memory", memory=path.read_bytes()) as file:
            return str(getattr(file, "source", "")).startswith(_SOURCE)
    except OSError:
        return False


def write(path: str | os.PathLike[str], states: Sequence["xr.Dataset"]) -> None:
    """Several states lie along a first dimension `state`, and the shorter are filled with NaN."""
    import xarray as xr

    together = states[0]
    if len(states) > 1:
        first, *others = xr.align(*states, join="inner")
        labels = [
            name
            for name, values in first.coords.items()
            if not values.dims or not all(values.variable.equals(one[name]) for one in others)
        ]
        together = xr.concat(
            states, "state", data_vars="all", coords=labels, compat="no_conflicts", join="outer"
        )
    together = together.assign_attrs(source=f"{_SOURCE} {hscore.__version__}")
    encoding = {name: {"zlib": True} for name, values in together.items() if values.dims}
    # The netCDF library does not accept every name of a folder.
    with tempfile.TemporaryDirectory() as folder, replacing(path) as temporary:
        plain = Path(folder, "states.nc")
        together.to_netcdf(plain, engine="netcdf4", encoding=encoding)
        shutil.copyfile(plain, temporary)
