import csv
import json
import re
import subprocess
import sys

import numpy as np
import pytest

import hscore
from hscore._cli.output import emit


def test_the_main_job(cli, tmp_path):
    done = cli("compare", "--samples", "50")
    choices = dict(re.findall(r"^(\d)  (\S+)", done.stdout, re.MULTILINE))
    assert len(done.stdout.splitlines()) <= 24
    assert list(choices) == list("123456789")
    assert choices == {"1": "tonks"} | dict.fromkeys("23456789", "reference")
    assert "compared" in done.stderr
    assert "warning" not in done.stderr
    results = hscore.load(tmp_path / "results/results.nc")
    assert set(results["status"].values.flat) == {"ok", "unsupported"}
    assert (results["message"] != "").equals(results["status"] != "ok")
    assert results.attrs["command"] == "hscore compare --samples 50"
    # The archive alone is enough: no plugin is left to help.
    plugins = ",".join(results["plugin"].values)
    cli("report", "results/results.nc", "-o", "again.html", HSCORE_DISABLE=plugins)
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / "results/report.html").read_bytes()


def test_the_full_rankings_are_printed_for_one_dimension_or_on_request(cli):
    arguments = ("compare", "-m", "pade", "-m", "virial:terms=2", "--samples", 0)
    assert "virial" not in cli(*arguments, "-d", "2,3").stdout.replace("virial coeff", "")
    assert cli(*arguments, "-d", "2,3", "--full").stdout.count("virial:terms=2") == 2
    assert cli(*arguments, "-d", "3").stdout.count("virial:terms=2") == 1


def test_eval_keeps_every_digit_in_csv_and_json(cli):
    arguments = ("eval", "pade", "-d", "3", "--eta", "0.1:0.3:0.1,0.5,1.2")
    eos, done = hscore.build("pade", d=3), cli(*arguments, "--format", "json")
    rows = json.loads(done.stdout)
    assert [row["eta"] for row in rows] == [0.1, 0.2, 0.3, 0.5, 1.2]
    assert rows[2]["Z"] == eos.compressibility_factor([0.3])[0]
    assert rows[2]["Z_std"] == pytest.approx(eos.uncertainty("compressibility_factor", 0.3))
    assert [(row["Z"] is None, row["note"]) for row in rows[3:]] == [
        (False, "past freezing"),
        (True, "outside the domain"),
    ]
    assert done.stderr.count("warning") == 1
    assert "not the method's own error" in done.stderr
    table = list(csv.DictReader(cli(*arguments, "--format", "csv").stdout.splitlines()))
    assert float(table[2]["contact_value"]) == rows[2]["contact_value"]
    assert re.search(r" 3\.98\d+\(\d+\) ", cli(*arguments).stdout)


@pytest.mark.parametrize(
    ("option", "value"), [("--density", 0.4 * 6 / np.pi), ("--pressure", 2.4 / np.pi * 187 / 27)]
)
def test_eval_at_a_density_or_a_pressure(cli, option, value):
    (row,) = json.loads(
        cli("eval", "carnahan-starling", "-d", "3", option, value, "--format", "json").stdout
    )
    assert (row["eta"], row["Z"], row["Z_std"]) == pytest.approx((0.4, 187 / 27, 0))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("eval pade -d 3", "exactly one"),
        ("eval pade --eta 0.1", "-d"),
        ("eval pade -d 3 --eta abc", "'abc'"),
        ("eval pade -d 3 --eta 0:1:1e-12", "limit"),
        ("eval pade -d 12 --eta 0.001", "--coefficients"),
        ("eval pade -d 3 --eta 0.1 --samples 99999999999", "limit"),
        ("compare -d 9-1", "1-9"),
        ("compare -d 0", "not 0"),
        ("compare -m padé", "Did you mean"),
        ("compare -d 3 -m tonks", "nothing was written: tonks is for d = 1"),
        ("compare --eta 0:0.5:11", "step"),
        ("compare --particles 500", "needs --simulation"),
        ("compare --source nope", "unknown source"),
        ("compare --coefficients nope.csv", "No such file"),
        ("export alexanian -d 3 --to c --quantities presure", "Did you mean"),
        ("export pade -d 3 --to rust", "fortran"),
        ("reproduce wang", "wang-ma-2010"),
        ("new-plugin ../up", "cannot name"),
        ("new-plugin pade", "installed"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, tmp_path, command, message):
    assert message in cli(*command.split(), status=2).stderr
    assert not list(tmp_path.iterdir())


QUICK = ("compare", "-m", "pade:num=2..3", "--samples", "0")


def test_compare_takes_repeated_options_and_a_file_of_finite_systems(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("d,eta,Z,error\n3,0.3,3.982,0.001\n")
    grid = ("-d", "2", "-d", "3", "--eta", "0.1", "--eta", "0.2:0.3:0.1")
    done = cli(*QUICK, *grid, "--simulation", "mine.csv", "--particles", "500", "--format", "json")
    assert [(row["d"], row["method"]) for row in json.loads(done.stdout)] == [
        (d, f"pade:num={num}") for d in (2, 3) for num in (2, 3)
    ]
    here = hscore.load(tmp_path / "results/results.nc").sel(d=3)
    assert here["eta"].values.tolist() == [0.1, 0.2, 0.3]
    assert here["sim_particles"].values[here["sim_Z"].values.round(2) == 3.98][-1] == 500


def test_compare_overwrites_nothing_good(cli, small, tmp_path):
    archive = tmp_path / "results/results.nc"
    hscore.save(small, archive)
    before = archive.read_bytes()
    cli("compare", "-d", "3", "-m", "tonks", status=2)
    assert archive.read_bytes() == before
    archive.write_text("my only copy")
    assert "left as it is" in cli(*QUICK, status=2).stderr
    assert archive.read_text() == "my only copy"


def test_report_writes_tables_and_citations_but_not_over_data(cli, small, tmp_path):
    hscore.save(small, tmp_path / "a.nc")
    for name in ("data.csv", "data.dat"):
        (tmp_path / name).write_text("0.3,3.98")
        assert name in cli("report", "a.nc", "-o", name, status=2).stderr
        assert (tmp_path / name).read_text() == "0.3,3.98"
    cli("report", "a.nc", "-o", "data.csv", "--force")
    assert "branch-point" in (tmp_path / "data.csv").read_text(encoding="utf-8")
    assert r"\begin{tabular}" in cli("report", "a.nc", "--format", "latex").stdout
    cli("report", "a.nc", "-o", "cited.bib")
    assert "10.1063/1.3147723" in (tmp_path / "cited.bib").read_text(encoding="utf-8")


def test_new_plugin_overwrites_nothing(cli, tmp_path):
    cli("new-plugin", "mine")
    (tmp_path / "mine/README.md").write_text("my work")
    assert "exists" in cli("new-plugin", "mine", status=2).stderr
    assert (tmp_path / "mine/README.md").read_text() == "my work"


@pytest.mark.parametrize(
    ("topic", "text"),
    [("methods", "Carnahan"), ("sources", "Clisby"), ("diagnostics", "back-test")],
)
def test_list_works_on_a_legacy_console(cli, topic, text):
    assert text in cli("list", topic, PYTHONIOENCODING="ascii").stdout


def test_text_stays_text_in_csv(capsys):
    emit([{"name": "=cmd()", "value": -1.5}], "csv")
    assert capsys.readouterr().out == "name,value\n'=cmd(),-1.5\n"


def test_a_quick_evaluation_loads_no_heavy_library():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "hscore",
        "eval",
        "pade",
        "-d",
        "3",
        "--eta",
        "0.4",
    ]
    imports = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr
    assert not re.search(r"\| +(xarray|scipy|plotly|jinja2|pandas|rich)\b", imports)


@pytest.mark.parametrize(("d", "best"), [(1, "tonks"), (3, "reference")])
def test_eval_takes_the_best_method_if_none_is_named_and_says_so(cli, d, best):
    done = cli("eval", "-d", d, "--eta", 0.4)
    assert done.stdout == cli("eval", best, "-d", d, "--eta", 0.4).stdout
    assert f"this is {best}" in done.stderr
