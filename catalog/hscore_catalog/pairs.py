"""hscore's own g(r), from the files that `hscore simulate --pairs` wrote."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import hscore

_NAME = "hscore-md"
_CITATION = "hscore's own molecular dynamics, which is not published and has not been refereed"


def _states(path: Path) -> Iterator[dict[str, Any]]:
    """The file's variables for each state in turn. netCDF4 reads them far faster than xarray."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        whole = {name: variable[...] for name, variable in file.variables.items()}
        whole["d"] = int(file.getncattr("d"))
        varying = [name for name, one in file.variables.items() if "state" in one.dimensions]
    for index in range(np.size(whole["eta"])):
        yield whole | {name: whole[name][index] for name in varying}


def read_pairs(folder: Path) -> Iterator[hscore.PairSimulation]:
    """Every run that raised no flag."""
    for path in sorted(folder.glob("*.nc")):
        for state in _states(path):
            if state["flags"]:
                continue
            bounds, g = state["r_bounds"], state["g"]
            count = int(np.isfinite(g.reshape(len(g), -1)[:, 0]).sum())
            yield hscore.PairSimulation(
                _NAME,
                state["d"],
                float(state["eta"]),
                np.append(bounds[:count, 0], bounds[count - 1, 1]),
                g[:count],
                state["g_std"][:count],
                diameters=state.get("diameter", 1.0),
                fractions=state.get("fraction", 1.0),
                contact_values=state["contact"],
                contact_values_std=state["contact_std"],
                citation=_CITATION,
            )
