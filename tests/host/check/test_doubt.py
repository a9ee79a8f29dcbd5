"""Before the verdict "inconsistent", the reading of the file is doubted."""

import io
import math
import re

import attrs
import numpy as np
import pytest

import hscore

pytestmark = pytest.mark.filterwarnings("ignore:.*(did not use|skipped)")


@pytest.fixture(scope="module")
def check():
    """Rods, whose βP = ρ/(1 - ρσ) is exact: 1 at the density 0.5, and 3 at 0.75."""
    rods = hscore.build("tonks", 1)
    return lambda text, **options: hscore.check(
        hscore.read_simulation(io.StringIO(text), 1, **options), rods
    )


@pytest.mark.parametrize(
    ("text", "taken"),
    [
        ("rho,P,bath_temp\n0.5,1.500(1),1.5\n0.75,6.000(1),2", "kT=3"),
        ("rho,Z,core diameter\n0.25,2.000(1),2", "sigma=3"),
        ("density,Z,mass\n0.75,2.000(1),1.5", "mass=3"),
        ("rho,Z,total_atoms\n0.5,1.9900(1),100", "N=3"),
        ("rho,P,bath_temp,core_diam\n0.25,1.500(1),3,2", "kT=3,sigma=4"),
    ],
)
def test_a_column_that_explains_it_is_taken_if_its_heading_suggests_so(check, text, taken):
    with pytest.warns(hscore.HscoreWarning, match=f"read with --columns {taken}"):
        assert check(text).verdict == "consistent"


@pytest.mark.parametrize(
    "text",
    [
        "rho,P,theta\n0.5,1.500(1),1.5",
        "rho,P,b\n0.5,2.000(1),0.5\n0.75,12.000(1),0.25",
        "rho,P,Temp\n0.5,1.000(1),1.5",
        "T = 0.8\nrho,P\n0.5,1.000(1)",
        "All runs were at T = 1.5.\nrho,P\n0.5,1.500(1)",
        "radius = 0.6\nrho,Z\n0.5,2.000(1)",
        "N = 100\nrho,Z\n0.5,2.0000(1)",
        "rho,P\n0.5,2.000(1)\n0.75,4.000(1)",
        "N,L,rho,Z\n100,200,0.4,1.9900(1)",
        "rho,Z,n_samples\n0.5,1.9900(1),100",
        "rho,P,t_cpu\n0.5,1.100(1),1.1",
        "rho,Z,cutoff/sigma\n0.25,2.000(1),2",
    ],
)
def test_otherwise_the_error_names_both_options_and_each_settles_it(check, text):
    with pytest.raises(hscore.InputError) as caught:
        check(text)
    take, keep = (
        {name: value} for name, value in re.findall(r"--(\w+) ([^;]+)", str(caught.value))
    )
    assert check(text, **take).verdict == "consistent"
    assert check(text, **keep).verdict == "inconsistent"


def test_a_setting_that_a_later_block_inherits_is_doubted(check):
    with pytest.raises(hscore.InputError, match="only to the block below it"):
        check("kT = 2\nrho,P\n0.5,2.000(1)\n\nreduced\nrho,P\n0.75,3.000(1)")


def test_a_true_fault_is_still_inconsistent(check):
    text = "rho,P,acceptance,seed,P_theory\n0.5,1.020(1),0.3,42,1\n0.75,3.060(1),0.2,43,3"
    assert check(text).verdict == "inconsistent"


def test_a_small_fault_shows_behind_a_misreading(check):
    with pytest.warns(hscore.HscoreWarning, match="read with"):
        result = check("rho,P,bath_temp\n0.5,1.5600(1),1.5")
    assert (result.verdict, *result["Z"].values) == ("inconsistent", pytest.approx(2.08))


def test_numbers_that_the_user_has_altered_are_judged_as_they_are():
    found = hscore.read_simulation(io.StringIO("rho,P,theta\n0.5,1.500(1),1.5"), 1)
    assert hscore.check(attrs.evolve(found, name="mine"), "tonks").verdict == "inconsistent"


@pytest.mark.parametrize(("size", "verdict"), [(200, "consistent"), (20, "inconsistent")])
def test_a_series_with_no_n_may_be_of_any_usual_size(check, size, verdict):
    z = 2 - 1 / size + 1e-3 * np.random.default_rng(0).standard_normal(100)
    result = check("step Z\n" + "".join(f"{i} {x}\n" for i, x in enumerate(z)), density=0.5)
    assert result.verdict == verdict
    assert ("inferred" in result.explanation) == (not math.isnan(result["particles"].item()))


def log(z, kt="Temp"):
    """Of 200 rods at the density 0.5 and kT = 2, whose pressure is Z."""
    z = z + 1e-3 * np.random.default_rng(0).standard_normal(100)
    rows = "".join(f"{i} 2 {x} 400\n" for i, x in enumerate(z))
    return f"Created 200 atoms\nStep {kt} Press Volume\n{rows}"


def test_a_programs_pressure_may_lack_the_centre_of_mass(check):
    canonical = 2 - 1 / 200
    assert "1/N was added" not in check(log(canonical)).explanation
    result = check(log(canonical - 1 / 200))
    assert (result.verdict, "1/N was added" in result.explanation) == ("consistent", True)
    assert check(log(canonical + 1 / 200)).verdict == "inconsistent"


def test_a_log_with_no_temperature_is_not_failed_for_the_default(check):
    text = log(2 - 1 / 200, kt="KinEng")
    with pytest.raises(hscore.InputError, match="give --kT"):
        check(text)
    assert check(text, kT=2).verdict == "consistent"
