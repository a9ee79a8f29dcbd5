"""`hscore list` shows the catalog."""

import csv
import json

import hscore


def test_coefficients_come_with_their_errors_and_sources(cli):
    rows = json.loads(cli("list", "coefficients", "-d", 3, "--format", "json").stdout)
    known = hscore.virial_series(3)
    assert [(row["b"], row["b_std"], row["source"]) for row in rows] == list(
        zip(known.b, known.std, known.origins, strict=True)
    )
    assert rows[2]["reduced"] == 5 / 8
    assert all(row["citation"] for row in rows[3:])
    text = cli("list", "coefficients", "--source", "clisby-mccoy-2006").stdout
    assert "clisby-mccoy-2006: " in text
    assert "no installed source" in cli("list", "coefficients", "-d", 30, status=2).stderr


def test_simulations_come_with_their_errors_and_sources(cli):
    text = cli("list", "simulations", "-d", "3-4", "--format", "csv").stdout
    rows = list(csv.DictReader(text.splitlines()))
    listed = {(float(row["Z"]), float(row["Z_std"]), row["source"]) for row in rows}
    for one in (*hscore.simulations(3), *hscore.simulations(4), *hscore.simulations(4, "crystal")):
        assert {(z, std, one.name) for z, std in zip(one.Z, one.Z_std, strict=True)} <= listed
    assert {row["d"] for row in rows} == {"3", "4"}
    assert {row["branch"] for row in rows} >= {"stable", "metastable", "crystal", "mixture"}
    assert "have not been refereed" in cli("list", "simulations", "-d", 5).stdout


def test_methods_can_be_listed_for_one_dimension(cli):
    rows = json.loads(cli("list", "-d", 2, "--format", "json").stdout)
    assert {"pade", "pieprzyk", "tonks"} & {row["name"] for row in rows} == {"pade"}
