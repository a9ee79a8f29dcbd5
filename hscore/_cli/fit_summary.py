"""What `hscore fit` prints."""

import itertools
import math

import numpy as np

from hscore._archive import roles
from hscore._cli.output import Row, emit, print_table, say
from hscore._compare.cells import Cell
from hscore._compare.diagnostics import Diagnostics
from hscore._compare.method_cell import quietly
from hscore._eos.equation import EquationOfState
from hscore._fitting.result import Fit
from hscore._notation import bracketed, counted, percent
from hscore._plugins import fit_data
from hscore._plugins.building import refitter, spec_of
from hscore._plugins.records import Case
from hscore._ranking.weights import LAST_DENSITY_OF_DISKS, are_disks, fluid_weights, range_weights
from hscore._text import printable

_SCORES = {
    "fitted_error": "as fitted",
    roles.HELD_OUT_ERROR: "each point left out in turn",
    roles.HELD_OUT_DENSE_ERROR: "the densest quarter left out together",
}


def _scores(eos: EquationOfState) -> dict[str, float]:
    """RMS relative errors over the stable points. Those held out are a diagnostic's."""
    spec = spec_of(eos)
    sets = fit_data.stable(spec.simulations or ())
    points = fit_data.points(sets)
    if eos.phase == "fluid":
        fluids, crystals, weights = sets, [], fluid_weights(eos.series, points.eta)
    else:
        fluids, crystals, weights = [], sets, range_weights(points.eta)
    if not weights.any():
        return {}
    eta, z = points.eta[weights > 0], points.z[weights > 0]
    misses = eos.compressibility_factor(eta) / z - 1
    scores = {"fitted_error": math.sqrt(np.average(misses**2, weights=weights[weights > 0]))}

    def record(cell: Cell, _: str) -> None:
        scores.update({one.role: float(one.data) for one in cell.values() if one.role in _SCORES})

    with quietly():
        case = Case(eos, eos.series, fluids, eta, spec.build, 0, 0, refitter(eos), crystals)
        Diagnostics().judge(case, record)
    return scores


def _points(eos: EquationOfState) -> list[Row]:
    points = fit_data.points(spec_of(eos).simulations or ())
    order = np.argsort(points.eta)
    eta, z, std = points.eta[order], points.z[order], points.std[order]
    with quietly():
        fitted = eos.compressibility_factor(eta)
    residuals = (fitted - z) / np.where(std > 0, std, math.nan)
    columns = {"eta": eta, "Z": z, "Z_std": std, "fit": fitted, "residual": residuals}
    return [
        dict(zip(columns, row, strict=True)) for row in np.transpose([*columns.values()]).tolist()
    ]


def _orders(fit: Fit | None) -> dict[str, float]:
    """The residual of each virial coefficient that was fitted."""
    pairs = zip(fit.orders, fit.residuals[len(fit.eta) :], strict=True) if fit else ()
    return {f"b_{n}": float(residual) for n, residual in pairs}


def _signed(value: float, form: str) -> str:
    return "" if math.isnan(value) else f"{value:+{form}}"


def _print_constants(fit: Fit) -> None:
    rows = zip(fit.names, fit.values, fit.std, fit.correlation, strict=True)
    print_table([
        {"constant": name, "value": bracketed(value, std), "in full": f"{value:.12g}"}
        | {f"with {other}": _signed(r, ".4f") for other, r in zip(fit.names, row, strict=True)}
        for name, value, std, row in rows
    ])  # fmt: skip
    print("The last columns are the correlations.")
    if not math.isnan(fit.chi_squared):
        degrees = counted(fit.degrees_of_freedom, "degree")
        print(f"\nχ² = {fit.chi_squared:.4g} for {degrees} of freedom")


def _print(eos: EquationOfState, points: list[Row], scores: dict[str, float]) -> None:
    sources = [one.name for one in spec_of(eos).simulations or ()]
    sources += ["the virial coefficients"] if _orders(eos.fit) else []
    print(printable(f"{eos.spec} at d = {eos.d}, fitted to {', '.join(sources)}"), end="\n\n")
    if eos.fit:
        _print_constants(eos.fit)
    else:
        print("It makes a fit of its own; hscore export prints the formula with its numbers.")
    tables = [
        [
            {
                "eta": f"{row['eta']:.6g}",
                "Z": bracketed(row["Z"], row["Z_std"]),
                "fit": f"{row['fit']:.8g}",
                "residual in %": _signed(100 * (row["fit"] / row["Z"] - 1), ".2g"),
                "in standard errors": _signed(row["residual"], ".1f"),
            }
            for row in points
        ],
        [
            {"coefficient": name, "residual in standard errors": _signed(residual, ".1f")}
            for name, residual in _orders(eos.fit).items()
        ],
        [
            {"points": _SCORES[name], "RMS error of Z": percent(score)}
            for name, score in scores.items()
        ],
    ]
    for table in filter(None, tables):
        print()
        print_table(table)
    if scores and eos.phase == "fluid" and are_disks(eos.series):
        print(f"Disks are scored up to density {LAST_DENSITY_OF_DISKS:.2f}.")
    if any(map(math.isnan, scores.values())):
        print("A dash means that the other points could not fix the constants.")


def _row(quantity: str, value: float, of: object = "", std: float = math.nan) -> Row:
    return {"quantity": quantity, "of": of, "value": float(value), "std": float(std)}


def _rows_of_fit(fit: Fit) -> list[Row]:
    names = list(enumerate(fit.names))
    return [
        *(_row("constant", fit.values[i], name, fit.std[i]) for i, name in names),
        *(
            _row("correlation", fit.correlation[i, j], f"{first} {second}")
            for (i, first), (j, second) in itertools.combinations(names, 2)
        ),
        *(
            _row(name, getattr(fit, name))
            for name in ("chi_squared", "degrees_of_freedom", "widening")
        ),
    ]


def summarise(eos: EquationOfState, form: str) -> None:
    points, scores = _points(eos), _scores(eos)
    rows = [
        *(_rows_of_fit(eos.fit) if eos.fit else ()),
        *(_row("residual", point["residual"], point["eta"]) for point in points),
        *(_row("residual", residual, name) for name, residual in _orders(eos.fit).items()),
        *(_row(name, score) for name, score in scores.items()),
    ]
    emit(rows, form, lambda: _print(eos, points, scores))
    for note in eos.notes:
        say(f"note: {note}")
