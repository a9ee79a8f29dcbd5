"""hscore's own simulations, from the files that `hscore simulate` wrote."""

import collections
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import hscore
from hscore_catalog.tables import Row, Table

_NAME = "hscore-md"
_NOTE = (
    f"The simulations named {_NAME} are hscore's own molecular dynamics. They are not published, "
    "and have not been refereed."
)


def _combined(runs: Sequence[Row]) -> tuple[float, float]:
    """The weighted mean of one state's runs. Runs of one size share the error of their shifts."""
    weights = [run.number("Z_std", 0) ** -2 for run in runs]
    mean, noise = 0.0, []
    shifts: dict[int, float] = collections.defaultdict(float)
    for run, weight in zip(runs, weights, strict=True):
        if run.text("flags"):
            raise run.error("flags", "empty")
        share = weight / sum(weights)
        mean += share * run.number("Z", 1)
        noise.append(share * run.number("Z_N_std", 0))
        shift_std = math.hypot(run.number("ensemble_shift_std"), run.number("cell_shift_std"))
        shifts[run.count("N")] += share * shift_std
    return mean, math.hypot(*noise, *shifts.values())


def _states(table: Table) -> Iterator[tuple[Row, float, float]]:
    """One run of each state, and that state's Z with its error."""
    states = collections.defaultdict(list)
    for run in table:
        states[tuple(map(run.text, ("d", "diameters", "fractions", "eta")))].append(run)
    for runs in states.values():
        yield runs[0], *_combined(runs)


def read_fluids(folder: Path, freezing: Mapping[int, float]) -> Iterator[hscore.Simulation]:
    """A point is stable up to `freezing`. Where that is not known, its file decides."""
    points = collections.defaultdict(list)
    for name, is_stable in (("fluid", True), ("past-the-fluid", False), ("dense", False)):
        table = Table(folder / f"{name}.csv")
        for run, z, z_std in _states(table):
            points[run.count("d")].append((run.number("eta"), z, z_std, is_stable))
    for d, rows in points.items():
        eta, zs, errors, stable = zip(*rows, strict=True)
        yield hscore.Simulation(
            _NAME,
            d,
            eta,
            zs,
            errors,
            stable=[one <= freezing[d] for one in eta] if d in freezing else stable,
            particles=math.inf,
            citation=table.citation,
            note=_NOTE,
        )


def read_mixtures(folder: Path) -> Iterator[hscore.MixtureSimulation]:
    table = Table(folder / "mixtures.csv")
    for run, z, z_std in _states(table):
        yield hscore.MixtureSimulation(
            _NAME,
            run.count("d"),
            run.text("diameters").split(),
            run.text("fractions").split(),
            run.number("eta"),
            z,
            z_std,
            citation=table.citation,
            note=_NOTE,
        )
