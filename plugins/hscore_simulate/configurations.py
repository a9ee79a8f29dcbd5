"""The last configuration of each run, as GSD or netCDF."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import hscore
from hscore.commands import replacing
from hscore.numerics import Array
from hscore_simulate import netcdf
from hscore_simulate.engine import Configuration, Engine, State
from hscore_simulate.system import Run

if TYPE_CHECKING:
    import xarray as xr

_GSD_DIMENSIONS = 3


def check_name(path: Path, d: int) -> None:
    suffixes = [".gsd", ".nc"] if d <= _GSD_DIMENSIONS else [".nc"]
    if path.suffix not in suffixes:
        raise hscore.InputError(
            f"a configuration in d = {d} is saved in a file that ends in {' or '.join(suffixes)}, "
            f"not in {path}"
        )
    if path.suffix == ".gsd" and not find_spec("gsd"):
        raise hscore.UnsupportedError(f"writing {path} needs the package gsd: pip install gsd")


def is_our_gsd(path: Path) -> bool:
    import gsd.fl  # type: ignore[import-untyped]

    try:
        with gsd.fl.open(str(path), "r") as file:
            return bool(file.chunk_exists(0, "log/hscore/eta"))
    except (OSError, RuntimeError):
        return False


def _wrapped(spheres: Configuration) -> Array:
    """The positions, moved into the cell that is centred on the origin."""
    turns = np.rint(spheres.positions @ np.linalg.inv(spheres.cell))
    return np.asarray(spheres.positions - turns @ spheres.cell)


def _labels(run: Run) -> dict[str, float]:
    return {"eta": run.system.eta, "N": run.system.particles, "replica": run.replica}


def _frame(run: Run, spheres: Configuration) -> Any:
    """GSD has three axes, and a box whose vectors are the columns of an upper triangle."""
    from gsd.hoomd import Frame  # type: ignore[import-untyped]

    system, missing = run.system, _GSD_DIMENSIONS - run.system.d
    rotation, box = np.linalg.qr(spheres.cell.T)
    signs = np.sign(box.diagonal())
    rotation = np.pad(rotation * signs, [(0, 0), (0, missing)])
    box = np.pad(box * signs[:, None], (0, missing))
    tilts = [box[i, j] / box[j, j] if j < system.d else 0 for i, j in ((0, 1), (0, 2), (1, 2))]

    frame = Frame()
    frame.configuration.dimensions = system.d
    frame.configuration.box = [*box.diagonal(), *tilts]
    frame.particles.N = system.particles
    frame.particles.position = _wrapped(spheres) @ rotation
    frame.particles.velocity = spheres.velocities @ rotation
    frame.particles.types = [f"S{n}" for n in range(len(system.counts))]
    frame.particles.type_shapes = [{"type": "Sphere", "diameter": one} for one in system.diameters]
    frame.particles.typeid = np.repeat(np.arange(len(system.counts)), system.counts)
    frame.particles.diameter = np.repeat(system.diameters, system.counts)
    frame.log = {f"hscore/{name}": np.array([value]) for name, value in _labels(run).items()}
    return frame


def _dataset(run: Run, spheres: Configuration) -> "xr.Dataset":
    import xarray as xr

    system = run.system
    variables = {
        "position": (("sphere", "axis"), _wrapped(spheres), "position, in the diameters' unit"),
        "velocity": (("sphere", "axis"), spheres.velocities, "velocity, at kT = m = 1"),
        "diameter": (("sphere",), np.repeat(system.diameters, system.counts), "diameter"),
        "cell": (("vector", "axis"), spheres.cell, "vectors on which the system repeats"),
    }
    return xr.Dataset(
        {name: (dims, data, {"long_name": text}) for name, (dims, data, text) in variables.items()},
        coords={"sphere": np.arange(system.particles), **_labels(run)},
        attrs={"d": system.d},
    )


def write(path: Path, ends: Sequence[tuple[Engine, State]]) -> None:
    """One frame or one `state` for each replica of each state."""
    last = [(engine.run, engine.configuration(state)) for engine, state in ends]
    if path.suffix == ".nc":
        netcdf.write(path, [_dataset(*one) for one in last])
        return
    import gsd.hoomd

    with replacing(path) as temporary, gsd.hoomd.open(temporary, "w") as file:
        file.extend(_frame(*one) for one in last)
