"""The quick search for the best method, for commands that name none."""

from hscore._archive import roles
from hscore._compare import variables
from hscore._compare.diagnostics import Diagnostics
from hscore._compare.dimension_inputs import DimensionInputs, fluid_grid
from hscore._compare.method_cell import judge, known_series, new_table, quietly
from hscore._compare.method_rows import every_method
from hscore._errors import UnsupportedError
from hscore._plugins import data
from hscore._ranking.ranks import rank
from hscore._virial.series import VirialSeries


def best_method(d: int, series: VirialSeries | None = None) -> str | None:
    """The choice of `compare` among all installed methods, less all that it does not depend on."""
    rows, sets = every_method(), data.simulations(series or d)
    known = known_series(d) if series is None else series
    inputs = DimensionInputs(d=d, known=known, simulations=sets, eta=fluid_grid(series or d))
    on_z = any(any(one.stable or ()) for one in sets)
    scores = [roles.Z_DEVIATION, roles.Z_ERROR] if on_z else [roles.COEFFICIENT_ERROR]
    diagnostics = Diagnostics([*scores, roles.SOUND])
    table = new_table(rows, [d], len(inputs.eta), orders=1)
    table.add(variables.of_inputs(inputs, sets, orders=1), d=d)
    with quietly():
        for label, row in rows.items():
            judge(table, label, row, inputs, diagnostics, outputs=lambda eos: {})
    choice = rank(table.dataset({}), d).choice
    return choice.method if choice else None


def best_spec(d: int, series: VirialSeries | None = None) -> str:
    """As `best_method`, where there must be one."""
    if spec := best_method(d, series):
        return spec
    raise UnsupportedError(f"no installed method can serve at d = {d}; name one")
