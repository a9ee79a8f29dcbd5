"""The tables of `hscore list` that show the installed data."""

from collections.abc import Collection

from hscore._cli.output import Row, emit, print_table
from hscore._errors import UnsupportedError
from hscore._notation import bracketed
from hscore._plugins import data
from hscore._plugins.records import CoefficientSource, MixtureSimulation, Simulation
from hscore._plugins.registry import installed
from hscore._text import printable
from hscore._virial.conventions import convert, sphere_volume

# Rods have exact coefficients without end.
_MOST_ORDERS = 20
# Of the columns that have an error.
_HEADINGS = {"b": "b_n", "reduced": "B_n/B_2^(n-1)", "Z": "Z"}
# By phase, and by whether the point is stable.
_BRANCHES = {
    ("fluid", True): "stable",
    ("fluid", False): "metastable",
    ("crystal", True): "crystal",
    ("crystal", False): "metastable crystal",
}


def _coefficients(ds: Collection[int] | None, source: str) -> list[Row]:
    sources = installed(CoefficientSource)
    citations = {one.name: one.citation for one in sources}
    offering = (
        one for one in sources if one.name == source or (source == data.BEST and one.in_best)
    )
    # With no dimension to show, any one gives the error that names the cause.
    ds = ds or sorted({d for one in offering for d in one.dimensions}) or [3]
    rows = []
    for series in (data.virial_series(d, source) for d in ds):
        reduced, reduced_std = convert([series.b, series.std], series.d, "b", "reduced").tolist()
        count = min(len(series), _MOST_ORDERS) if series.d == 1 else len(series)
        rows += [
            {
                "d": series.d,
                "n": i + 1,
                "b": float(series.b[i]),
                "b_std": float(series.std[i]),
                "reduced": reduced[i],
                "reduced_std": reduced_std[i],
                "source": origin,
                "citation": citations.get(origin, ""),
            }
            for i, origin in enumerate(series.origins[:count])
        ]
    return rows


def _origin(one: Simulation | MixtureSimulation) -> Row:
    return {"source": one.name, "citation": one.citation, "note": one.note}


def _pure(d: int, phase: str) -> list[Row]:
    rows = [
        {"d": d, "eta": eta, "density": eta / sphere_volume(d), "Z": z, "Z_std": z_std}
        | {"branch": _BRANCHES[phase, stable], "diameters": "", "fractions": ""}
        | _origin(one)
        for one in data.simulations(d, phase)
        for eta, z, z_std, stable in zip(
            one.eta.tolist(), one.Z.tolist(), one.Z_std.tolist(), one.stable or (), strict=True
        )
    ]
    return sorted(rows, key=lambda row: row["eta"])


def _mixed(one: MixtureSimulation) -> Row:
    volume = sphere_volume(one.d) * float(one.fractions @ one.diameters**one.d)
    return {
        "d": one.d,
        "eta": one.eta,
        "density": one.eta / volume,
        "Z": one.Z,
        "Z_std": one.Z_std,
        "branch": "mixture",
        "diameters": " ".join(f"{x:.15g}" for x in one.diameters),
        "fractions": " ".join(f"{x:.15g}" for x in one.fractions),
    } | _origin(one)


def _simulations(ds: Collection[int] | None) -> list[Row]:
    mixtures = installed(MixtureSimulation)
    ds = ds or sorted({one.d for one in installed(Simulation)} | {one.d for one in mixtures})
    rows = []
    for d in ds:
        rows += _pure(d, "fluid") + _pure(d, "crystal")
        rows += [_mixed(one) for one in mixtures if one.d == d]
    if not rows:
        raise UnsupportedError(f"no simulation is installed for d = {', '.join(map(str, ds))}")
    return rows


def _print(rows: list[Row]) -> None:
    """Each value with its error, and each source's citation once, below."""
    print_table([
        {
            _HEADINGS.get(name, name): bracketed(x, row[f"{name}_std"]) if name in _HEADINGS else x
            for name, x in row.items()
            if not name.endswith(("_std", "citation", "note"))
        }
        for row in rows
    ])  # fmt: skip
    print()
    for source, row in {row["source"]: row for row in rows if row["citation"]}.items():
        print(printable(f"{source}: {row['citation']}"))
    for note in filter(None, dict.fromkeys(row.get("note") for row in rows)):
        print(printable(note))


def show(topic: str, ds: Collection[int] | None, source: str | None, form: str) -> None:
    rows = _coefficients(ds, source or data.BEST) if topic == "coefficients" else _simulations(ds)
    emit(rows, form, lambda: _print(rows))
