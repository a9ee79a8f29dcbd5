import json
import math
import subprocess
import sys

import numpy as np
import pytest

import hscore
from hscore._compare.best_method import best_method
from hscore._finite_size.correction import to_infinite
from hscore._numerics.significance import Deviations


def simulated(d, spec, eta, error=1e-4, bias=0.0):
    z = hscore.build(spec, d=d).compressibility_factor(np.array(eta))
    noise = error * np.random.default_rng(0).standard_normal(len(eta))
    return hscore.Simulation("mine", d, eta, z * (1 + noise + bias), error * z)


@pytest.mark.parametrize("d", [1, 3])
def test_the_default_reference_is_the_rankings_choice(d):
    best = best_method(d)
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


def test_a_whole_error_bar_is_not_widened():
    eos = hscore.build("consensus", 3)
    result = hscore.check(simulated(3, "pieprzyk", [0.05]), eos)
    assert result["reference_std"].values == eos.uncertainty("compressibility_factor", [0.05])


def test_an_error_that_points_share_counts_once():
    one, many = (Deviations(np.full(n, 2.0), np.full(n, 1e-3), np.ones(n)) for n in (1, 100))
    assert (one.chi_squared, many.chi_squared) == pytest.approx((4, 4), rel=1e-3)
    assert many.are_chance
    assert not Deviations(np.full(100, 2.0), np.ones(100), np.zeros(100)).are_chance


def test_a_correct_code_seldom_fails():
    errors = np.ones(10)
    draws = np.random.default_rng(0).standard_normal((2000, 10))
    # 5.4 failures are expected at most, with a standard deviation of 2.3.
    assert sum(not Deviations(draw, errors, 0 * errors).are_chance for draw in draws) <= 12


def rods(eta, count, **options):
    """N rods on a ring have the partition function L (L - N)^(N - 1)/N!."""
    z = 1 / count + (1 - 1 / count) / (1 - np.array(eta))
    return hscore.Simulation("rods", 1, eta, z, 1e-5 * z, **options)


def test_the_ensemble_shift_is_exact_for_rods():
    shifted = to_infinite(rods([0.3, 0.6], 200, particles=200), hscore.build("tonks", 1))
    assert pytest.approx([1 / 0.7, 1 / 0.4], rel=1e-12) == shifted.Z
    assert np.isinf(shifted.particles).all()
    assert hscore.check(rods([0.3, 0.6], 200, particles=200), "tonks").verdict == "consistent"


def test_without_n_the_size_that_would_explain_it_is_named():
    result = hscore.check(rods([0.3, 0.6], 200), "tonks")
    assert result.verdict == "inconsistent"
    assert "about N = 200 particles" in result.explanation
    for bias in (1e-3, -0.19):
        assert (
            "about N"
            not in hscore.check(simulated(1, "tonks", [0.3, 0.6], bias=bias), "tonks").explanation
        )


def test_a_miscount_of_degrees_of_freedom_is_named():
    eta = np.array([0.3, 0.6])
    z = 1 + (rods(eta, 200).Z - 1) * 200 / 199
    result = hscore.check(hscore.Simulation("md", 1, eta, z, 1e-5 * z, particles=200), "tonks")
    assert result.verdict == "inconsistent"
    assert "degrees of freedom" in result.explanation


def test_published_disks_pass_with_their_n_and_a_bias_does_not():
    # Li et al., J. Chem. Phys. 157, 234111 (2022), in square boxes.
    eta, sizes = np.array([0.65, 0.67, 0.67, 0.68]), [72, 72, 870, 72]
    pressure = np.array([6.901074, 7.85637, 7.986779, 8.23631])
    error = np.array([7.1e-5, 1.1e-4, 2.5e-5, 3.4e-4])
    z, z_std = (values * math.pi / 4 / eta for values in (pressure, error))

    def checked(z, **options):
        return hscore.check(hscore.Simulation("Li", 2, eta, z, z_std, **options), "kolafa-rottner")

    assert checked(z, particles=sizes).verdict == "consistent"
    assert "shift unknown" in str(checked(z, particles=sizes)["note"].values[-1])
    assert checked(z).verdict == checked(1.002 * z, particles=sizes).verdict == "inconsistent"


@pytest.mark.parametrize(("d", "spec", "eta"), [(2, "kolafa-rottner", 0.7), (3, "pieprzyk", 0.5)])
def test_nothing_is_judged_in_a_transition(d, spec, eta):
    result = hscore.check(simulated(d, spec, [eta], bias=0.1), spec)
    assert result.verdict == "undecided"
    assert "transition" in result["note"].item()


def test_points_out_of_range_or_without_errors_are_not_judged():
    result = hscore.check(
        hscore.Simulation("mine", 3, [0.3, 0.6, 0.9], [4, 5, 6], [np.nan, 1e-3, 1e-3]), "pieprzyk"
    )
    assert result.attrs["verdict"] == "undecided"
    assert ["outside" in note for note in result["note"].values] == [False, True, True]


def test_from_the_command_line(cli, tmp_path):
    (tmp_path / "good.txt").write_text("rho Z\n0.5 3.26936(5)\n0.9 10.7630(4)\n")
    (tmp_path / "bad.txt").write_text("rho Z\n0.5 3.26243(5)\n0.9 10.7461(4)\n")
    assert "finite-size" in cli("check", "good.txt", "-d", "3", "-m", "pieprzyk").stdout
    rows = json.loads(
        cli("check", "bad.txt", "-d3", "-mpieprzyk", "--format", "json", status=1).stdout
    )
    assert (rows[0]["eta"], rows[0]["Z"], rows[0]["Z_std"]) == pytest.approx(
        (np.pi / 12, 3.26243, 5e-5)
    )
    assert rows[0]["deviation"] == rows[0]["Z"] - rows[0]["reference"]
    cli("compare", "-d", "3", "-m", "pade", "--simulation", "good.txt")
    assert "good.txt" in hscore.load(tmp_path / "results/results.nc")["sim_source"]


def test_from_standard_input_with_a_plot(cli, tmp_path):
    command = [sys.executable, "-m", "hscore", "check", "-", "-d1", "-mtonks", "--kT", "2"]
    command += ["--particles", "10^2", "--plot", "plot.html"]
    table = b"rho,P\n0.5,1.99000(1)\n"
    done = subprocess.run(command, input=table, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    assert b"standard input: consistent" in (tmp_path / "plot.html").read_bytes()
    (tmp_path / "mine.html").write_bytes(table)
    assert "left as it is" in cli("check", "mine.html", "--plot", "mine.html", status=2).stderr
    assert (tmp_path / "mine.html").read_bytes() == table
