"""From the tallies of a state's replicas to g(r) and the contact values, as a labelled Dataset."""

import math
import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

import hscore
from hscore.numerics import Array, pair_shifts
from hscore_simulate import fluid, netcdf, sampling, tuning
from hscore_simulate.analysis import mean_approach_speed
from hscore_simulate.engine import Engine, Row, State
from hscore_simulate.system import System

if TYPE_CHECKING:
    import xarray as xr

_SPECIES = ("species_i", "species_j")
_MEANINGS = {
    "g": "radial distribution function of an infinite system, averaged over the bin",
    "g_N": "radial distribution function of N spheres, averaged over the bin",
    "contact": "contact value of g in an infinite system",
    "contact_N": "contact value of g for N spheres, from the rate of collisions",
}
_STORED = np.float32  # far finer than the noise
_DIGITS = 12  # of a distance, so that one that is round stays so


def _rate(counts: Array, exposures: Array) -> tuple[Array, Array]:
    """The counts of each pair of species for each unit of exposure, and their error.

    Both have a row for each group of snapshots. The species are the last two axes.
    """
    counts, exposures = counts[exposures > 0], exposures[exposures > 0]
    counts, groups = counts + counts.swapaxes(-1, -2), len(exposures)
    with np.errstate(divide="ignore", invalid="ignore"):  # too few groups leave them unknown
        rate = counts.sum(axis=0) / exposures.sum()
        squares = np.sum((counts - np.multiply.outer(exposures, rate)) ** 2, axis=0)
        # However alike the groups are, a count is uncertain by one.
        variance = np.maximum(squares * groups / (groups - 1), 1)
        return rate, np.sqrt(variance) / exposures.sum()


def _ideal_pairs(system: System, within: Array) -> Array:
    """The pairs of an ideal gas within each distance, in largest diameters."""
    reach = within * system.sizes.max()
    return np.asarray(
        tuning.share_of_cell(system.d, reach) * np.outer(system.counts, system.counts)
    )


def _contacts(system: System) -> Array:
    return (np.add.outer(system.relative, system.relative) / 2).round(_DIGITS)


def _shifts(system: System, r: Array) -> tuple[Array, Array]:
    """What to add to g of N spheres at each distance, and its error."""
    composition = {"diameters": system.relative, "fractions": system.fractions}
    try:
        shifts = pair_shifts(
            system.d, system.eta, system.particles, r, cell="checkerboard", **composition
        )
    except (hscore.BuildError, hscore.InputError) as error:
        message = f"{system}: only g_N is known, and not g of an infinite system, as {error}"
        warnings.warn(message, hscore.HscoreWarning, stacklevel=2)
        unknown = np.full((len(r), *_contacts(system).shape), math.nan)
        return unknown, unknown
    return shifts.ensemble - shifts.cell, np.hypot(shifts.ensemble_std, shifts.cell_std)


def _quantities(
    system: System, edges: Array, tallies: Sequence[sampling.Tally]
) -> dict[str, tuple[Array, Array]]:
    """Each with its error. The axes are the bin, for g, and then two species."""

    def joined(name: str) -> Array:
        return np.concatenate([getattr(tally, name) for tally in tallies])

    contacts, bounds = _contacts(system), edges[:, None, None]
    in_bin = np.diff(_ideal_pairs(system, bounds), axis=0)
    outside_core = np.diff(_ideal_pairs(system, np.maximum(bounds, contacts)), axis=0) / in_bin
    counted = _rate(np.moveaxis(joined("distances"), -1, 1), joined("snapshots"))
    g, g_std = (np.where(outside_core > 0, one / in_bin, 0) for one in counted)

    # Each collision carries the mean approach speed as momentum, and the pairs at the surface of
    # contact must carry kT = 1 each.
    distance = np.add.outer(system.sizes, system.sizes) / 2
    at_surface = system.d * _ideal_pairs(system, contacts) / distance
    ideal_rate = at_surface / mean_approach_speed(system)
    rates = _rate(joined("collided"), joined("durations"))
    contact, contact_std = (one / ideal_rate for one in rates)

    # A bin's shift is that at the middle of its part outside the core.
    middles = (np.maximum(bounds[:-1], contacts) + np.maximum(bounds[1:], contacts)) / 2
    places = np.concatenate([contacts[None], middles])
    r, index = np.unique(places, return_inverse=True)
    shift, shift_std = (
        np.take_along_axis(one, index.reshape(places.shape), axis=0) for one in _shifts(system, r)
    )
    return {
        "g": (g + outside_core * shift[1:], np.hypot(g_std, outside_core * shift_std[1:])),
        "g_N": (g, g_std),
        "contact": (contact + shift[0], np.hypot(contact_std, shift_std[0])),
        "contact_N": (contact, contact_std),
    }


def _dataset(row: Row, ends: Sequence[tuple[Engine, State]]) -> "xr.Dataset":
    import xarray as xr

    engine = cast(fluid.Fluid, ends[0][0])
    system, tallies = engine.run.system, [fluid.tally(state) for _, state in ends]
    largest = max(system.diameters)
    edges = engine.schedule.bins.edges.round(_DIGITS)
    variables: dict[str, Any] = {}
    for name, (value, std) in _quantities(system, edges, tallies).items():
        dims = ("r", *_SPECIES)[-value.ndim :]
        variables[name] = dims, value.astype(_STORED), {"long_name": _MEANINGS[name]}
        variables[f"{name}_std"] = dims, std.astype(_STORED), {"long_name": f"error of {name}"}
    centres = ((edges[:-1] + edges[1:]) / 2).round(_DIGITS)
    coordinates = {
        "r": ("r", largest * centres, {"long_name": "distance, in the diameters' unit"}),
        "r_bounds": (("r", "bound"), largest * np.column_stack([edges[:-1], edges[1:]])),
        "diameter": (_SPECIES[0], list(system.diameters)),
        "fraction": (_SPECIES[0], list(system.fractions)),
        "period": system.period * largest,
        "snapshots": sum(int(tally.snapshots.sum()) for tally in tallies),
        **{name: row[name] for name in ("eta", "N", "Z", "Z_std", "flags", "target", "replicas")},
    }
    settings = {name: row[name] for name in ("d", "seed", "start")}
    found = xr.Dataset(variables, coordinates, settings | {"cell": "checkerboard"})
    return found if len(system.counts) > 1 else found.squeeze(_SPECIES, drop=True)


def write(
    path: str | os.PathLike[str], states: Sequence[tuple[Row, Sequence[tuple[Engine, State]]]]
) -> None:
    netcdf.write(path, [_dataset(row, ends) for row, ends in states])
