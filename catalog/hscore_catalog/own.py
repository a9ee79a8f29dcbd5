"""hscore's own simulations, from the files that `hscore simulate` wrote."""

import collections
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

import hscore
from hscore_catalog.tables import Row, Table

_NAME = "hscore-md"
_NOTE = (
    f"The simulations named {_NAME} are hscore's own molecular dynamics. They are not published, "
    "and have not been refereed."
)


def _excess_scatter(states: Iterable[Sequence[Row]]) -> float:
    """How many times their stated errors the runs of each state scatter by; at least 1."""
    chi_squared, freedom = 0.0, 0
    for runs in states:
        z, error = np.array([[run.number("Z_N", 1), run.number("Z_N_std", 0)] for run in runs]).T
        chi_squared += float(np.sum(((z - np.average(z, weights=error**-2)) / error) ** 2))
        freedom += len(runs) - 1
    return max(1.0, math.sqrt(chi_squared / max(freedom, 1)))


def _combined(runs: Sequence[Row], widening: float) -> tuple[float, float]:
    """The weighted mean of one state's runs. Runs of one size share the error of their shifts."""
    weights = [run.number("Z_std", 0) ** -2 for run in runs]
    mean, noise = 0.0, []
    shifts: dict[int, float] = collections.defaultdict(float)
    for run, weight in zip(runs, weights, strict=True):
        if run.text("flags"):
            raise run.error("flags", "empty")
        share = weight / sum(weights)
        mean += share * run.number("Z", 1)
        noise.append(share * widening * run.number("Z_N_std", 0))
        shift_std = math.hypot(run.number("ensemble_shift_std"), run.number("cell_shift_std"))
        shifts[run.count("N")] += share * shift_std
    return mean, math.hypot(*noise, *shifts.values())


def _states(table: Table, *, is_slow: bool = False) -> Iterator[tuple[Row, float, float]]:
    """One run of each state, and that state's Z with its error.

    A slow fluid's blocks understate its errors. They are widened by the excess scatter of all the
    table's runs, or by that of the state's own where it is larger.
    """
    states = collections.defaultdict(list)
    for run in table:
        states[tuple(map(run.text, ("d", "diameters", "fractions", "eta")))].append(run)
    overall = _excess_scatter(states.values()) if is_slow else 1.0
    for runs in states.values():
        widening = max(overall, _excess_scatter([runs])) if is_slow else 1.0
        yield runs[0], *_combined(runs, widening)


def read_fluids(folder: Path, freezing: Mapping[int, float]) -> Iterator[hscore.Simulation]:
    """A point is stable up to `freezing`. Where that is not known, its file decides."""
    points = collections.defaultdict(list)
    for name, is_stable in (("fluid", True), ("past-the-fluid", False), ("dense", False)):
        table = Table(folder / f"{name}.csv")
        for run, z, z_std in _states(table, is_slow=name == "dense"):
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
