"""One method in one dimension: built, measured and judged."""

import contextlib
import functools
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from hscore._compare import provenance, variables
from hscore._compare.assembly import Assembly
from hscore._compare.cells import Cell, entry
from hscore._compare.diagnostics import Diagnostics
from hscore._compare.dimension_inputs import DimensionInputs
from hscore._compare.method_rows import MethodRow, MethodRows
from hscore._eos.equation import EquationOfState
from hscore._errors import HscoreWarning, PluginError, UnsupportedError, describe
from hscore._plugins import data
from hscore._virial.series import VirialSeries


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """What would be a warning is recorded in the Dataset instead."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", HscoreWarning)
        yield


def known_series(d: int, source: str = data.BEST) -> VirialSeries | UnsupportedError:
    try:
        return data.virial_series(d, source)
    except UnsupportedError as error:
        return error


def new_table(rows: MethodRows, ds: list[int], points: int, orders: int) -> Assembly:
    table = Assembly(
        {"method": list(rows), "d": ds, "point": range(points), "n": range(1, orders + 1)},
        free=["sim_point", "wide_point"],
    )
    for label, row in rows.items():
        if isinstance(row, MethodRow):
            table.add(provenance.of_method(row.spec), method=label)
    return table


def judge(
    table: Assembly,
    label: str,
    row: MethodRow | PluginError,
    inputs: DimensionInputs,
    diagnostics: Diagnostics,
    outputs: Callable[[EquationOfState], Cell],
) -> None:
    """Add one cell to the table. Whatever goes wrong becomes its status and message."""
    add = functools.partial(table.add, method=label, d=inputs.d)
    status, message, eos = "ok", "", None
    try:
        if isinstance(row, PluginError):
            raise row
        eos = row.equation(inputs)
        add(outputs(eos) | variables.facts(eos))
        errors = diagnostics.judge(inputs.case(eos), add)
        add({"diagnostic_errors": entry(errors, "diagnostics that failed")})
    except Exception as error:
        status = "unsupported" if isinstance(error, UnsupportedError) else "failed"
        message = describe(error)
        if isinstance(row, MethodRow) and eos is not None:
            culprit = f"{label} of plugin {row.spec.plugin}"
            message = f"{culprit} failed at d = {inputs.d}: {message}"
    add({
        "status": entry(status, "ok, unsupported or failed"),
        "message": entry(message, "why the status is not ok"),
    })  # fmt: skip
