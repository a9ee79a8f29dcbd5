"""The crystals of one dimension, ranked against the simulated crystal."""

import attrs
import numpy as np
import xarray as xr

from hscore._ranking.points import Points, crystal_points
from hscore._ranking.ranks import in_order, working
from hscore._ranking.standings import Standing, read_standings


@attrs.frozen(kw_only=True)
class CrystalRanking:
    """The crystals, best first, with the points that rank them and the notes on those.

    `free_energy_errors` holds each method's largest miss in the free energy per particle, in kT,
    and is empty if no free energy was simulated. `free_energy_noise` is the largest error of the
    simulated ones, or NaN.
    """

    d: int
    points: Points
    notes: list[str]
    standings: list[Standing]
    free_energy_errors: dict[str, float]
    free_energy_noise: float

    @property
    def has_held_out_errors(self) -> bool:
        return any(one.has_held_out_errors for one in self.standings)


def _free_energy_errors(here: xr.Dataset) -> dict[str, float]:
    measured = np.isfinite(here["crystal_sim_free_energy"].values)
    if not measured.any():
        return {}
    misses = abs(here["crystal_free_energy_deviation"].values[:, measured])
    return dict(zip(here["method"].values.tolist(), misses.max(axis=1).tolist(), strict=True))


def _rank(results: xr.Dataset, d: int) -> CrystalRanking | None:
    """None unless both a crystal and its simulations are there."""
    here = working(results, d, "crystal")
    split = crystal_points(here)
    if "crystal_deviation" not in here or not here.sizes["method"] or not any(split):
        return None
    deviations = here["crystal_deviation"].values
    accuracies, beyond = ([points.accuracy(row) for row in deviations] for points in split)
    return CrystalRanking(
        d=d,
        points=split.ranked,
        notes=list(filter(None, dict.fromkeys(here["crystal_sim_note"].values.tolist()))),
        standings=in_order(read_standings(here, accuracies, beyond, by_simulation=True)),
        free_energy_errors=_free_energy_errors(here),
        free_energy_noise=float(np.fmax.reduce(here["crystal_sim_free_energy_std"].values)),
    )


def crystal_rankings(results: xr.Dataset) -> dict[int, CrystalRanking]:
    """By dimension, from a Dataset in normal form."""
    return {d: found for d in results["d"].values.tolist() if (found := _rank(results, d))}
