"""hscore's own simulations of crystals, from the file that `hscore simulate` wrote."""

import collections
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import hscore
from hscore_catalog.tables import Row, Table

_NAME = "hscore-mc"
_NOTE = (
    f"The simulations named {_NAME} are hscore's own Monte Carlo of the densest lattice, without "
    "vacancies. They are not published, and have not been refereed."
)


def _most_precise(runs: Sequence[Row], column: str) -> tuple[float, float]:
    """Of one state's runs. The others have smaller cells, and only test the shifts for size."""
    measured = [run for run in runs if run.text(column)]
    values = [(run.number(column), run.number(f"{column}_std", 0)) for run in measured]
    return min(values, key=lambda value: value[1], default=(math.nan, math.nan))


def read_crystals(folder: Path) -> Iterator[hscore.Simulation]:
    table = Table(folder / "crystal.csv")
    states: dict[int, dict[float, list[Row]]] = collections.defaultdict(dict)
    for run in table:
        if run.text("flags"):
            raise run.error("flags", "empty")
        states[run.count("d")].setdefault(run.number("eta"), []).append(run)
    for d, by_eta in states.items():
        (z, z_std), (energy, energy_std) = (
            zip(*(_most_precise(runs, column) for runs in by_eta.values()), strict=True)
            for column in ("Z", "excess_free_energy")
        )
        yield hscore.Simulation(
            _NAME,
            d,
            list(by_eta),
            z,
            z_std,
            phase="crystal",
            excess_free_energy=energy,
            excess_free_energy_std=energy_std,
            particles=math.inf,
            citation=table.citation,
            note=_NOTE,
        )
