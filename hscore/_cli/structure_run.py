"""The work of `hscore structure`, which other commands need not load."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from hscore._cli import structure_tables as tables
from hscore._cli.eval_mixture import chosen_sizes
from hscore._cli.eval_table import MOST_PAIRED
from hscore._cli.output import Row, emit, print_table, say
from hscore._cli.structure_tables import Curves, Overlay
from hscore._errors import InputError
from hscore._mixtures.composition import Composition
from hscore._notation import bracketed, counted
from hscore._numerics.types import Array
from hscore._plugins.registry import installed
from hscore._plugins.structure_records import StructureTheory
from hscore._readers.curves import read_curve
from hscore._structure.pair import PairStructure, structure
from hscore._text import printable
from hscore._virial.conventions import dimension

# Columns for the pairs of more species than this do not fit across a screen.
_SPECIES_SHOWN = 3
# Unless it is asked for, g(r) is left out for more sizes than this: its cost is their square.
_MOST_SIZES_IN_R = 100
_DRAWN_POINTS = 600


def _default_theory(d: int, species: int) -> StructureTheory:
    usable = [one for one in installed(StructureTheory) if one.applies(d, species)]
    if found := next((one for one in usable if one.errors), None):
        say(f"No theory was named, so this is {found.name}.")
        return found
    raise InputError(f"name a theory. For this state: {', '.join(one.name for one in usable)}")


def _eta(eta: list[float] | None, density: list[float] | None, sizes: Composition) -> float:
    values = [*(eta or []), *(one * sizes.mean_volume for one in density or [])]
    if len(values) != 1:
        raise InputError("give one state, as one value of --eta or of --density")
    return values[0]


def _usual_points(pair: PairStructure) -> dict[str, Array]:
    """Round steps through the first few shells and peaks."""
    volumes = pair.fractions * (pair.diameters / pair.diameters.max()) ** pair.d
    size = float(f"{np.average(pair.diameters, weights=volumes):.0e}")
    first = pair.diameters[pair.fractions > 0].min()
    points = {"r": first + size * np.arange(31) / 10, "k": np.arange(41) / 2 / size}
    if len(pair.diameters) > _MOST_SIZES_IN_R:
        del points["r"]
    return {
        variable: np.array([float(f"{x:.12g}") for x in row]) for variable, row in points.items()
    }


def _rows(variable: str, points: Array, curves: Curves) -> list[Row]:
    columns = {variable: points}
    for label, (values, errors) in curves.items():
        columns |= {label: values, f"{label}_std": errors}
    table = np.column_stack([*columns.values()]).tolist()
    return [dict(zip(columns, row, strict=True)) for row in table]


def _overlay_rows(variable: str, overlays: Sequence[Overlay]) -> list[Row]:
    rows = []
    for one in overlays:
        curves = {"data": (one.data, one.data_std), "theory": (one.theory, one.theory_std)}
        for row, deviation in zip(_rows(variable, one.x, curves), one.deviation, strict=True):
            rows.append({"function": one.label} | row | {"deviation": float(deviation)})
    return rows


def _short(row: Row, species: int) -> Row:
    """6.9413(2), or six digits where the error is unknown."""
    cells = {}
    for name, value in row.items():
        if name.endswith("_std") or (species > _SPECIES_SHOWN and name[-1].isdigit()):
            continue
        error = row.get(f"{name}_std", math.nan)
        if isinstance(value, str):
            cells[name] = value
        else:
            cells[name] = bracketed(value, error) if error > 0 else f"{value:.6g}"
    return cells


def _emit(blocks: Sequence[list[Row]], form: str, species: int) -> None:
    """Tables one after another; in CSV and JSON, one list of rows with the columns of all."""

    def as_tables() -> None:
        for index, rows in enumerate(blocks):
            print(end="\n" if index else "")
            print_table([_short(row, species) for row in rows])

    empty = dict.fromkeys(name for rows in blocks for name in rows[0])
    emit([empty | row for rows in blocks for row in rows], form, as_tables)


def _remarks(pair: PairStructure, fluid: str | None) -> list[str]:
    name, remarks = pair.theory.name, []
    if pair.fluid:
        remarks.append(f"The equation of state is {pair.fluid.spec}.")
    elif fluid:
        remarks.append(f"{name} takes no equation of state, so {fluid} is not used.")
    if pair.own_error:
        remarks.append("Errors are one standard error, and hold the theory's own.")
    elif pair.fluid and pair.theory.errors:
        remarks.append(f"There are no error bars, as {pair.fluid.spec} does not know its error.")
    else:
        remarks.append(f"The error of {name} is not known; hscore compare measures it.")
    if len(pair.diameters) > 1:
        remarks.append(
            "Lengths are in the diameters' unit. Species count from 1, in the order given."
        )
    return remarks


def _draw(
    pair: PairStructure,
    spans: dict[str, Array],
    overlays: Sequence[Overlay],
    paragraphs: Sequence[str],
    path: Path,
) -> None:
    import xarray as xr

    from hscore._report.structure_page import structure_page

    curves = xr.Dataset()
    for variable, span in spans.items():
        points = np.linspace(span.min(), span.max(), _DRAWN_POINTS)
        if variable == "r" and len(pair.diameters) <= MOST_PAIRED:
            contacts = np.add.outer(pair.diameters, pair.diameters).ravel() / 2
            jumps = np.append(contacts, contacts * (1 - 1e-9))
            points = np.union1d(points, jumps[(span.min() <= jumps) & (jumps <= span.max())])
        curves.coords[variable] = points
        for label, (values, errors) in tables.curves(pair, variable, points).items():
            curves[label], curves[f"{label}_std"] = (variable, values), (variable, errors)
    data = {}
    for one in overlays:
        columns = attrs.asdict(one, filter=lambda _, value: not isinstance(value, str))
        columns["deviation"] = one.deviation
        data[one.label] = xr.Dataset({name: ("point", row) for name, row in columns.items()})
    count = len(pair.diameters)
    title = f"{pair.theory.name}: d = {pair.d}, η = {pair.eta:.6g}"
    title += f", {counted(count, 'size')}" if count > 1 else ""
    unit = "" if pair.diameters.tolist() == [1] else "the diameters' unit"
    structure_page(title, paragraphs, curves, data, unit, path)
    say(f"Wrote {path}")


def run(
    d: int,
    plot: Path | None,
    *,
    theory: str | None,
    eta: list[float] | None,
    density: list[float] | None,
    r: list[float] | None,
    k: list[float] | None,
    fluid: str | None,
    diameters: tuple[str, ...],
    fractions: tuple[str, ...],
    sizes: Path | None,
    rule: str | None,
    data: Path | None,
    table: dict[str, Any],
    form: str,
) -> None:
    if table and not (data or sizes):
        raise InputError(f"--{next(iter(table))} describes a file, so it needs --data or --sizes")
    asked = {variable: np.array(row) for variable, row in (("r", r), ("k", k)) if row}
    if negative := [variable for variable, points in asked.items() if points.min() < 0]:
        raise InputError(f"--{negative[0]} must not be negative")
    if not (sizes or fractions) and len(diameters) < 2 and not {",", ":"} & {*"".join(diameters)}:
        diameters, fractions = diameters or ("1",), ("1",)
    # With two files, --columns, --block and --encoding describe that of the data.
    chosen = chosen_sizes(dimension(d), diameters, fractions, sizes, {} if data else table)
    species = Composition(d, *chosen)
    state = _eta(eta, density, species)
    measured = read_curve(data, d, state, species.diameters, **table) if data else None
    pair = structure(
        theory or _default_theory(d, len(species.diameters)),
        d,
        eta=state,
        fluid=fluid,
        diameters=species.diameters,
        fractions=species.fractions,
        rule=rule,
    )
    usual, remarks = _usual_points(pair), _remarks(pair, fluid)
    shown = asked or ({} if measured else usual)
    blocks = [_rows(name, at, tables.curves(pair, name, at)) for name, at in shown.items()]
    spans = {variable: np.append(0, points) for variable, points in usual.items()}
    overlays, verdicts = [], []
    if measured:
        overlays = tables.overlays(pair, measured)
        blocks.append(_overlay_rows(measured.variable, overlays))
        spans |= {measured.variable: np.append(measured.x, overlays[0].x)}
        verdicts = [one.verdict(measured.variable, pair) for one in overlays]
    _emit(blocks, form, len(pair.diameters))
    for verdict in verdicts:
        if form == "table":
            print("\n" + textwrap.fill(printable(verdict), 100, break_on_hyphens=False))
        else:
            say(verdict)
    if _SPECIES_SHOWN < len(pair.diameters) <= MOST_PAIRED and form == "table" and shown:
        say("note: --format csv or json also gives the functions of each pair of sizes")
    for remark in remarks:
        say(remark)
    if plot:
        spans |= {variable: points for variable, points in asked.items() if np.ptp(points)}
        paragraphs = [*verdicts, " ".join(remarks)]
        paragraphs += [f"Source: {pair.theory.citation}."] if pair.theory.citation else []
        _draw(pair, spans, overlays, paragraphs, plot)
