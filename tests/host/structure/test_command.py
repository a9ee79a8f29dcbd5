"""`hscore structure`, and the files that it reads."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import hscore
import hscore_catalog
from hscore._cli.app import app
from hscore._readers.curves import read_curve

PAIR = hscore.structure("percus-yevick", d=3, eta=0.4)


def run(words, *more):
    arguments = ["structure", "percus-yevick", "-d", "3", *words.split(), *map(str, more)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def read(tmp_path, text, **options):
    (tmp_path / "own.txt").write_text(text, encoding="utf-8")
    return read_curve(tmp_path / "own.txt", 3, 0.4, np.ones(1), **options)


def test_csv_keeps_every_digit_and_says_that_the_error_is_unknown():
    rows = list(csv.DictReader(io.StringIO(run("--eta 0.4 --k 0:7:3.5 --format csv").stdout)))
    assert [float(row["S"]) for row in rows] == PAIR.structure_factor([0, 3.5, 7]).tolist()
    assert {row["S_std"] for row in rows} == {"nan"}


def test_a_file_of_sizes_gives_the_measured_factor_in_its_unit(tmp_path):
    (tmp_path / "sizes.csv").write_text("radius,number\n20,1\n30,3\n")
    result = run("--eta 0.4 --k 0.1 --format json --sizes", tmp_path / "sizes.csv")
    pair = hscore.structure("percus-yevick", 3, eta=0.4, diameters=[40, 60], fractions=[0.25, 0.75])
    (row,) = json.loads(result.stdout)
    assert row["S_measured"] == pytest.approx(pair.measured_structure_factor(0.1))
    assert row["S_1_2"] == pytest.approx(pair.structure_factor(0.1)[0, 1])


def test_data_are_laid_over_the_curve(tmp_path):
    r = np.arange(0.005, 3, 0.02)
    g = PAIR.radial_distribution(r) + 0.02 * (r > 1)
    rows = "".join(f"{50 * x},{y},0.01\n" for x, y in zip(r, g, strict=True))
    data, page = tmp_path / "<b>own.csv", tmp_path / "page.html"
    data.write_text(f"r (nm),g(r),error\n{rows}")
    result = run("--eta 0.4 --diameters 50 --plot", page, "--data", data)
    verdict = " ".join(result.stdout.split())
    assert "Over 99 points, your g differs from percus-yevick by 0.02 (RMS)" in verdict
    assert "That is 2 standard errors" in verdict
    assert "Your data less the theory" in page.read_text()
    with pytest.warns(hscore.HscoreWarning, match="another unit"):
        run("--eta 0.4 --data", data)


def test_a_page_has_the_bands_of_a_theory_with_errors(tmp_path):
    arguments = ["structure", "-d", "7", "--eta", "0.01", "--plot", str(tmp_path / "page.html")]
    assert "this is reference" in CliRunner().invoke(app, arguments, catch_exceptions=False).stderr
    assert "toself" in (tmp_path / "page.html").read_text()


def test_the_simulators_own_file_is_compared_shell_by_shell():
    path = Path(hscore_catalog.__file__).with_name("runs") / "pairs" / "fluid-d3.nc"
    assert "at r = 1.01." in " ".join(run("--eta 0.45 --data", path).stdout.split())
    with pytest.raises(hscore.InputError, match="not the state asked for"):
        run("--eta 0.123 --data", path)


@pytest.mark.parametrize(
    ("text", "options", "variable", "std"),
    [
        ("# My run\n# r/σ  g(r)  dg\n1 2 0.1\n1.5 3 0.1\n", {}, "r", 0.1),
        ("Q [1/Å];S(Q);sigma\n1;2;0,1\n1,5;3;0,1\n", {}, "k", 0.1),
        ("kσ,S,S_std\n1.5,3,0.1\n1,2,0.1\n", {}, "k", 0.1),
        ("bin,r,rdf\n1,1,2.0(1)\n2,1.5,3.0(1)\n", {}, "r", 0.1),
        ("1 2\n1.5 3\n", {"columns": "q,S"}, "k", np.nan),
    ],
)
def test_files_are_read_as_people_write_them(tmp_path, text, options, variable, std):
    curve = read(tmp_path, text, **options)
    assert (curve.variable, curve.x.tolist(), curve.y.tolist()) == (variable, [1, 1.5], [2, 3])
    assert curve.std == pytest.approx([std, std], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2\n1.5 3\n", "--columns"),
        ("qR,S\n1,2\n1.5,3\n", "--columns"),
        ("q,I(q)\n1,2\n1.5,3\n", "--columns"),
        ("r,g,k,S\n1,2,1,2\n1.5,3,2,3\n", "both g and S"),
        ("r,g\n-1,2\n1.5,3\n", "not negative"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, cause):
    with pytest.raises(hscore.InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--eta 0.1,0.2", "one state"),
        ("--eta 0.1 --k -1", "negative"),
        ("--eta 0.1 --diameters 1,2", "--fractions"),
        ("--eta 0.1 --columns r,g", "needs --data"),
    ],
)
def test_bad_options_are_named(words, cause):
    with pytest.raises(hscore.InputError, match=cause):
        run(words)


def test_the_command_says_why_there_are_no_bars():
    arguments = "structure reference -d 3 --eta 0.3 --r 1 --fluid carnahan-starling"
    output = CliRunner().invoke(app, arguments, catch_exceptions=False).output
    assert "carnahan-starling does not know its error" in " ".join(output.split())


def test_uneven_points_next_to_the_core_are_kept(tmp_path):
    (tmp_path / "own.csv").write_text("r,g\n0.99,0\n1,3.3\n1.05,2.8\n1.5,0.8\n2,1.1\n")
    assert "Over 4 points" in " ".join(run("--eta 0.4 --data", tmp_path / "own.csv").stdout.split())


def test_wave_numbers_in_another_unit_are_warned_of(tmp_path):
    (tmp_path / "own.csv").write_text("q (1/nm),S\n0.02,0.05\n0.13,1.9\n")
    with pytest.warns(hscore.HscoreWarning, match="far below the first peak"):
        run("--eta 0.4 --data", tmp_path / "own.csv")
    assert "Over 2 points" in run("--eta 0.4 --diameters 50 --data", tmp_path / "own.csv").stdout
