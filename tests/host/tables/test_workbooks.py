"""A workbook is read as its sheet shows it, and no row vanishes in silence."""

import io

import openpyxl
import pytest

import hscore
from hscore._readers.sizes import read_sizes


def saved(rows, change=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(file)
    file.seek(0)
    return file


@pytest.mark.parametrize(
    "rows",
    [
        [["rho", "Z"], [0.5, 3.27], ["=A2+0.1", "=4.3"], [0.3, 1.97]],
        [["rho", "Z"], [0.5, 3.27], ["=A2+0.1", "=4.3"]],
        [["rho", "Z", "error"], [0.5, 3.27, 0.01], [], ["=A2+0.1", "=4.3"]],
        [["rho", "P", "Z"], [0.5, 1.63, "=B2/A2"]],
        [["rho", "Z", "error"], [0.5, 3.27, "=1/100"]],
    ],
)
def test_a_formula_with_no_saved_value_is_refused(rows):
    warning = pytest.warns(hscore.HscoreWarning, match="until a spreadsheet saves it")
    with warning, pytest.raises(hscore.InputError, match="formula_with_no_saved_value"):
        hscore.read_simulation(saved(rows), 3)


def test_also_in_a_list_of_sizes_but_not_in_an_unused_column():
    with pytest.warns(hscore.HscoreWarning), pytest.raises(hscore.InputError, match="line 3"):
        read_sizes(saved([["Diameter"], [10], ["=15*2"], [10]]), 3)
    with pytest.warns(hscore.HscoreWarning, match="formula in C2"):
        found = hscore.read_simulation(saved([["rho", "Z", "twice"], [0.5, 3.27, "=2*B2"]]), 3)
    assert found.Z == [3.27]


def test_merged_cells_hold_for_each_row_and_shares_for_what_they_show():
    def change(sheet):
        sheet.merge_cells("A2:A3")
        sheet["B2"].number_format = sheet["B3"].number_format = "0%"

    rows = [["N", "phi", "Z"], [500, 0.3, 3.98], [None, 0.35, 5.22]]
    found = hscore.read_simulation(saved(rows, change), 3)
    assert (*found.particles, *found.eta) == (500, 500, 0.3, 0.35)


def test_hidden_rows_are_left_out_with_a_word():
    def hide(sheet):
        sheet.row_dimensions.group(3, 4, hidden=True)

    rows = [["Diameter", "Count"], [10, 3], [500, 1], [600, 1], [30, 1]]
    with pytest.warns(hscore.HscoreWarning, match="row 3, 4: left out, as hidden"):
        assert read_sizes(saved(rows, hide), 3).diameters.tolist() == [10, 30]
