import json

import numpy as np
import pytest

import hscore


def simulated(d, spec, eta, error=1e-4, bias=0.0):
    z = hscore.build(spec, d=d).compressibility_factor(np.array(eta))
    noise = error * np.random.default_rng(0).standard_normal(len(eta))
    return hscore.Simulation("mine", d, eta, z * (1 + noise + bias), error * z)


@pytest.mark.parametrize(
    ("d", "best"), [(1, "tonks"), (2, "kolafa-rottner"), (3, "pieprzyk"), (5, "consensus")]
)
def test_the_default_reference_is_the_most_accurate(d, best):
    result = hscore.check(simulated(d, best, [0.05, 0.1, 0.15]))
    assert (result.attrs["reference"], result.attrs["verdict"]) == (best, "consistent")


def test_a_bias_of_a_tenth_of_a_percent_is_caught():
    data = simulated(3, "pieprzyk", [0.1, 0.3, 0.45], bias=1e-3)
    assert hscore.check(data, "pieprzyk").attrs["verdict"] == "inconsistent"


def test_the_references_own_error_is_allowed_for():
    data = simulated(3, "pieprzyk", [0.3, 0.4, 0.45], error=1e-7)
    result = hscore.check(data, "carnahan-starling")
    assert np.all(abs(result["deviation"]) > 1000 * result["Z_std"])
    assert result.attrs["verdict"] == "consistent"


def test_points_out_of_range_or_without_errors_are_not_judged():
    result = hscore.check(
        hscore.Simulation("mine", 3, [0.3, 0.6, 0.9], [4, 5, 6], [np.nan, 1e-3, 1e-3]), "pieprzyk"
    )
    assert result.attrs["verdict"] == "undecided"
    assert ["outside" in note for note in result["note"].values] == [False, True, True]


def test_from_the_command_line(cli, tmp_path):
    (tmp_path / "good.txt").write_text("rho Z\n0.5 3.26936(5)\n0.9 10.7630(4)\n")
    (tmp_path / "bad.txt").write_text("rho Z\n0.5 3.26243(5)\n0.9 10.7461(4)\n")
    assert "finite-size" in cli("check", "good.txt", "-d", "3").stdout
    rows = json.loads(cli("check", "bad.txt", "-d", "3", "--format", "json", status=1).stdout)
    assert (rows[0]["eta"], rows[0]["Z"], rows[0]["Z_std"]) == pytest.approx(
        (np.pi / 12, 3.26243, 5e-5)
    )
    assert rows[0]["deviation"] == rows[0]["Z"] - rows[0]["reference"]
    cli("compare", "-d", "3", "-m", "pade", "--simulation", "good.txt")
    assert "good.txt" in hscore.load(tmp_path / "results/results.nc")["sim_source"]
