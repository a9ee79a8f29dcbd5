"""Virial coefficients, simulations and landmarks, from the text files beside this."""

import math
from collections.abc import Iterator
from pathlib import Path

import hscore
from hscore.numerics import convert, sphere_volume
from hscore_catalog import crystals, own, pairs
from hscore_catalog.tables import Row, Table

FOLDER = Path(__file__).parent
# Every coefficient of hard rods is 1; this is as many as a series can hold.
_ROD_ORDERS = 200


def read_source(path: Path) -> hscore.CoefficientSource:
    table = Table(path)
    convention = table.header.cells.get("convention", "reduced")
    values: dict[int, dict[int, tuple[float, float]]] = {}
    for row in table:
        d, n = row.count("d"), row.count("n")
        if n in values.setdefault(d, {}):
            raise row.error("n", f"new for d = {d}")
        value, error = row.number("value"), row.uncertainty()
        if convention != "reduced":
            value, error = convert([value, error], d, convention, "reduced", [n, n]).tolist()
        values[d][n] = value, error
    if path.stem == "exact":
        values[1] = dict.fromkeys(range(1, _ROD_ORDERS + 1), (1.0, 0.0))
    return hscore.CoefficientSource(
        path.stem,
        values.__getitem__,
        dimensions=sorted(values),
        citation=table.citation,
        summary=table.header.cells.get("note", ""),
        in_best=table.header.text("best", ("yes", "no")) == "yes",
    )


def read_simulations(path: Path, close_packing: dict[int, float]) -> Iterator[hscore.Simulation]:
    def eta(row: Row) -> float:
        if "volume_ratio" in row.cells:
            return close_packing[row.count("d")] / row.number("volume_ratio", 1)
        return sphere_volume(row.count("d")) * row.number("density", 0)

    table = Table(path)
    for d in sorted({row.count("d") for row in table}):
        rows = [row for row in table if row.count("d") == d]
        stable = None
        if "branch" in rows[0].cells:
            stable = [row.text("branch", ("stable", "metastable")) == "stable" for row in rows]
        yield hscore.Simulation(
            path.stem,
            d,
            [eta(row) for row in rows],
            [row.number("Z", 1) for row in rows],
            [row.uncertainty() for row in rows],
            stable=stable,
            particles=math.inf,
            citation=table.citation,
        )


def read_landmark(row: Row) -> hscore.Landmark:
    return hscore.Landmark(
        row.text("landmark"),
        row.count("d"),
        row.number("packing_fraction"),
        row.text("source"),
        pressure=row.number("pressure", 0) if row.text("pressure") else math.nan,
        pressure_std=row.uncertainty(),
        fallback=row.text("source").startswith("hscore "),  # our own give way to a user's
    )


@hscore.hookimpl(tryfirst=True)
def hscore_coefficient_sources() -> Iterator[hscore.CoefficientSource]:
    yield from map(read_source, sorted(FOLDER.glob("virial/*.csv")))


@hscore.hookimpl(tryfirst=True)
def hscore_reference_data() -> Iterator[
    hscore.Simulation | hscore.MixtureSimulation | hscore.Landmark
]:
    marks = [read_landmark(row) for row in Table(FOLDER / "landmarks.csv")]
    yield from marks
    close_packing = {mark.d: mark.eta for mark in marks if mark.name == "close_packing"}
    for path in sorted(FOLDER.glob("simulation/*.csv")):
        yield from read_simulations(path, close_packing)
    freezing = {mark.d: mark.eta for mark in marks if mark.name == "freezing"}
    yield from own.read_fluids(FOLDER / "runs", freezing)
    yield from own.read_mixtures(FOLDER / "runs")
    yield from crystals.read_crystals(FOLDER / "runs")


@hscore.hookimpl(tryfirst=True)
def hscore_pair_simulations() -> Iterator[hscore.PairSimulation]:
    yield from pairs.read_pairs(FOLDER / "runs" / "pairs")
