"""Rows of properties: with every digit in CSV and JSON, and as 6.9413(2) in a table."""

from collections.abc import Mapping, Sequence

from hscore._cli.output import Row, emit, print_table
from hscore._notation import bracketed

HEADINGS = {
    "eta": "eta",
    "density": "density",
    "Z": "Z",
    "pressure": "pressure",
    "excess_free_energy": "A_ex/NkT",
    "excess_chemical_potential": "mu_ex/kT",
    "activity_coefficient": "activity",
    "isothermal_compressibility": "S(0)",
    "contact_value": "g(contact)",
}


def emit_properties(rows: Sequence[Row], form: str, headings: Mapping[str, str]) -> None:
    """The table shows those columns of `headings` that the rows have, and their notes."""

    def short(row: Row) -> Row:
        cells = {
            heading: bracketed(row[name], row.get(f"{name}_std", 0))
            for name, heading in headings.items()
            if name in row
        }
        return cells | {"note": row["note"]}

    emit(rows, form, lambda: print_table([short(row) for row in rows]))
