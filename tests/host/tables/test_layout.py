"""Finding the table: in prose, markup, logs, workbooks, streams and long files."""

import io
import logging
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hscore
from hscore._tables.layout import find_layouts
from hscore._tables.lines import classify


def read(text, d=3, **options):
    return hscore.read_simulation(io.StringIO(text), d, **options)


def coefficients(text, d=3, **options):
    return hscore.read_coefficients(io.StringIO(text), d, **options)


def test_a_layout_is_found_apart_from_reading():
    text = "Run 3 of 5\n\nrho; Z this work\n0,1; 1,2\nstopped\n\nr g(r) n\n1 2 3\n4 5 6"
    lines = [classify(i, raw) for i, raw in enumerate(text.split("\n"), 1)]
    first, second = find_layouts(lines)
    assert (first.delimiter, first.header) == (";", ("rho", "Z this work"))
    assert [[line.number for line in part] for part in (first.rows, first.skipped)] == [[4], [5]]
    assert (second.delimiter, second.width, len(second.rows)) == (" ", 3, 2)


@pytest.mark.parametrize(
    "text",
    [
        "rho & Z this work & Kolafa \\\\\n0.5 & 3.90(1) & 3.26937(2) \\\\\n",
        "rho | Z this work | Kolafa\n--- | --- | ---\n0.5 | 3.90(1) | 3.26937(2)\n",
        "rho\tZ this work\tKolafa\n0.5\t3.90(1)\t3.26937(2)\n",
        "rho  Z this work  Kolafa\n0.5  3.90(1)  3.26937(2)\n",
        "\\multicolumn{1}{c}{$\\rho$} & \\multicolumn{1}{c|}{$Z_\\mathrm{MD}$} \\\\ \\midrule\n"
        "0.5 & \\textbf{3.90(1)} \\\\[2pt] % best\n",
        "| rho | Z |\n|---|---|\n| 0.5 | **3.90(1)** |\n",
        "# columns: rho Z\n0.5 3.90(1)\n",
        "# 1:rho 2:Z 3:dZ\n0.5 3.90 0.01\n",
        "rho\t\tZ\t\t+/-\n0.5\t\t3.90\t\t0.01\nrho\t\tZ\t\t+/-\n",
        "X unit = density,Y unit = Z,\n0.5,3.90,0.01\n",
        "run,error,Z,rho\nrun #3,0.01,3.90,0.5\n",
        "rho,Z\n０.５,3.90(1)\n",
        "rho label Z\n+0,5 fcc 3,90(1)\n",
    ],
)
def test_headings_stay_over_their_columns(text):
    found = read(text)
    assert (*found.eta, *found.Z, *found.Z_std) == pytest.approx((math.pi / 12, 3.9, 0.01))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rho & Z new code & Kolafa\n0.5 & 3.90(1) & 3.26937(2)\n", "Z new code.*--columns"),
        ("rho,Z (mine),Z (Kolafa)\n0.5,3.9,3.27\n", r"column 2 \(Z \(mine\)\) and column 3"),
        ("rho & \\multicolumn{2}{c}{Z}\n0.5 & 3.9 & 3.27\n", "could each be Z"),
        ("Z rho cpu hours\n3.9 ± 0.01 0.5 7\n", "line 2: 3 cells under 4"),
        ("rho,Z (10^-3)\n0.5,3900\n", "cannot tell which column is Z"),
        ("eta,Z,\n0.2,2,41\n", "line 2.*decimal commas"),
        *((f"eta,Z\n0.1,1.52\n0.2,2.41{mark}\n", "line 3") for mark in ("²", "₂", "①", "$^2$")),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    with pytest.raises(hscore.InputError, match=message):
        read(text)


def test_each_candidate_column_keeps_its_own_error_and_size():
    text = "rho,Z (N=500),err,Z (N=4000),err\n0.5,3.26,0.02,3.27,0.01\n"
    found = read(text, columns="Z=4")
    assert (*found.Z, *found.Z_std, *found.particles) == (3.27, 0.01, 4000)


@pytest.mark.parametrize(
    "text",
    [
        "n | value this work | Labik\n2 | 1 | 1\n3 | 0.625 | 0.625\n4 | 0.3 | 0.2869495\n",
        "n,value\n3,0.625\n4,0.3...\n",
        "n & value\n3 & 0.625 \\\\\n4 & 0.3\\ldots \\\\\n",
        "n,value\nB3,0.625\nB4,0.3\n",
        "$B_3/B_2^2$ 0.625\n$B_{4}/B_2^3$ 0.3\n",
        "D\tn=3\tn=4\n3\t0.625\t0.3\n12\t0.115398\t-0.01067\t0.005\n",
        "d,n,value\n3,3,0.625\n3,4,0.3\n5,3,see text\n",
    ],
)
def test_coefficients_as_papers_print_them(text):
    assert coefficients(text).reduced == pytest.approx([1, 1, 0.625, 0.3])


def test_a_fault_counts_in_the_dimension_asked_for():
    with pytest.raises(hscore.InputError, match="line 3: 4 cells under 3"):
        coefficients("D\tn=2\tn=3\n3\t1\t0.625\n12\t1\t0.115398\t-0.01067\n", 12)
    with pytest.raises(hscore.InputError, match="column 4 has values, but no heading"):
        coefficients("d,3,4,\n3,0.625,0.2869,0.01\n")


def test_orders_that_overflow_are_dropped_with_a_word():
    text = "n,value\n2,1\n" + "".join(f"{n},1e-7\n" for n in range(3, 14))
    with pytest.warns(hscore.HscoreWarning, match="b_12 at d = 100 overflows"):
        assert len(coefficients(text, 100)) == 11  # b_n = 1e-7 * 2^(99 (n - 1))


@pytest.mark.parametrize("encoding", ["shift_jis", "gbk", "cp949", "big5", "euc_jp"])
def test_east_asian_encodings(encoding):
    raw = "eta,Z\n0.1,1.52 ± 0.01\n".encode(encoding)
    for options in ({}, {"encoding": encoding}):
        assert hscore.read_simulation(io.BytesIO(raw), 3, **options).Z_std == [0.01]
    with pytest.raises(hscore.InputError, match="is not in utf-8"):
        hscore.read_simulation(io.BytesIO(raw), 3, encoding="utf-8")


BLOCKS = "N = 500\nrho,Z\n0.5,3.26\n\nN = 4000\nrho,Z\n0.5,3.27\n"


def test_blocks_under_one_header_are_read_together_or_picked():
    assert read(BLOCKS).particles.tolist() == [500, 4000]
    assert read(BLOCKS, block=2).Z == [3.27]
    assert read("rho Z\n0.5 3.26\n\n\n0.6 4.29\n", block=2).Z == [4.29]
    with pytest.raises(hscore.InputError, match=r"no block 3.*block 2 \(line 7, N = 4000\)"):
        read(BLOCKS, block=3)


def test_different_tables_are_listed():
    with pytest.raises(hscore.InputError, match=r"--block: block 1 .*block 3 .*'eta', 'P'"):
        read(BLOCKS + "\neta,P\n0.3,2.28\n")
    with pytest.warns(hscore.HscoreWarning, match=r"left out block 2 .*g\(r\)"):
        assert read("# rho Z\n0.5 3.27\n\n# r g(r)\n0.1 0.9\n").Z == [3.27]


def test_a_comment_below_the_header_is_not_taken_for_it():
    text = "# packings\tvalues\tspread\n# Warm-up: 1000 collisions.\n0.3\t3.984\t0.001\n"
    with pytest.raises(hscore.InputError, match="'packings', 'values', 'spread'"):
        read(text)


def test_remarks_among_the_rows_start_no_table():
    assert len(read("rho Z\n0.5 3.27\n# MD MC\n0.6 4.29\n# Z vs rho\n0.7 5.73\n").Z) == 3


def test_a_long_page_gives_a_few_warnings_and_a_count():
    prose = "We ran 3 of 5 runs, and the density and pressure were fine in 2019.\n\n" * 300
    with pytest.warns(hscore.HscoreWarning) as caught:
        assert read(f"{prose}| rho | Z |\n|---|---|\n| 0.5 | 3.27 |\n\n{prose}").Z == [3.27]
    assert len(caught) == 4
    assert "297 more" in str(caught[-1].message)


def test_long_files_are_read():
    assert len(read("rho,Z\n" + "0.5,3.27\n" * 100_000).Z) == 100_000
    assert (
        len(read("rho,Z\n" + "".join(f"# run{i}: done\n0.5,3.27\n" for i in range(2000))).Z) == 2000
    )


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes from 3 runs"])
    for name, z in (("MD", 3.26), ("MC", 3.27)):
        sheet = book.create_sheet(name)
        for row in ([None, "N", 500], [], [None, "rho", "Z", "error"], [None, 0.5, z, 0.001]):
            sheet.append(row)
    book["MC"]["D4"].number_format = "0.0%"
    book.save(tmp_path / "runs.xlsx")
    with pytest.raises(hscore.InputError, match=r"--block: .*sheet MD.*sheet MC"):
        hscore.read_simulation(tmp_path / "runs.xlsx", 3)
    md, mc = (hscore.read_simulation(tmp_path / "runs.xlsx", 3, block=s) for s in ("MD", "mc"))
    assert (*md.Z, *md.Z_std, *md.particles) == (3.26, 0.001, 500)
    assert mc.Z_std == pytest.approx([0.00327])


def test_a_data_frame_keeps_every_digit():
    z = np.random.default_rng(0).uniform(1, 9, 3)
    frame = pd.DataFrame({"eta": [0.1, 0.2, 0.3], "Z": z, "error": [0.1, None, 0.2]})
    frame["a note"] = ["1 2 3 4", "x\ty", None]
    for one in (frame, frame.set_index("eta")):
        found = hscore.read_simulation(one, 3)
        assert found.Z.tolist() == z.tolist()
        assert found.Z_std == pytest.approx([0.1, math.nan, 0.2], nan_ok=True)
    wide = pd.DataFrame({"d": [3], 3: [0.625], 4: [0.3]})
    assert hscore.read_coefficients(wide).reduced == pytest.approx([1, 1, 0.625, 0.3])


def test_an_open_file(tmp_path, caplog):
    (tmp_path / "a.csv").write_text("eta,Z\n0.1,1.52\n")
    with (tmp_path / "a.csv").open() as file, caplog.at_level(logging.INFO, "hscore"):
        assert hscore.read_simulation(file, 3).name == "a.csv"
    assert "eta from column 1 (eta), Z from column 2 (Z)" in caplog.text
    with pytest.raises(hscore.FileError, match="closed"):
        hscore.read_simulation(file, 3)
    with pytest.raises(hscore.InputError, match="a path, an open file or a DataFrame"):
        hscore.read_simulation([0.1, 1.52], 3)
