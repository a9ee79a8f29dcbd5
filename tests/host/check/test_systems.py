"""Mixtures and crystals."""

import io
import math

import attrs
import numpy as np
import pytest

import hscore
from hscore._check.reference_error import RuleError
from hscore._plugins.registry import installed
from hscore._readers.simulation import read_runs

Z = "3.4689(10)"  # simulated at η = 0.35, for the diameters 1 and 0.3 in the ratio 1 to 15
DENSITY = 0.35 / (math.pi / 6 * (0.0625 + 0.9375 * 0.3**3))


def read(text, d=3, **options):
    return read_runs(io.StringIO(text), d, **options)


@pytest.fixture(scope="module")
def fluid():
    return hscore.build("pieprzyk", 3)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"eta,x1,sigma1,sigma2,Z\n0.35,0.0625,1,0.3,{Z}", {}),
        (f"eta,diameters,fractions,Z\n0.35,1 0.3,0.0625 0.9375,{Z}", {}),
        (f"# diameters = 1, 0.3\n# fractions = 0.0625, 0.9375\neta,Z\n0.35,{Z}", {}),
        (f"R_A = 0.5, R_B = 0.15, x_B = 0.9375\neta,Z\n0.35,{Z}", {}),
        (f"eta,N1,N2,d1,d2,Z\n0.35,128,1920,1,0.3,{Z}", {"particles": math.inf}),
        (f"rho,x1,σ2/σ1,P,dP\n{DENSITY},0.0625,0.3,{3.4689 * DENSITY},{0.001 * DENSITY}", {}),
        (f"eta,q,x,Z\n0.35,0.3,0.0625,{Z}", {"columns": "sigma2=q,x1=x"}),
        (f"eta,Z\n0.35,{Z}", {"diameters": "1,0.3", "fractions": [0.0625, 0.9375]}),
    ],
)
def test_one_mixture_in_many_forms(text, options):
    (found,) = read(text, **options)
    numbers = (found.eta, found.Z, found.Z_std, *found.diameters, *found.fractions)
    assert numbers == pytest.approx((0.35, 3.4689, 0.001, 1, 0.3, 0.0625, 0.9375))


def test_a_mixture_is_shifted_for_its_n():
    (found,) = read("eta,N1,N2,d1,d2,Z\n0.5,100,100,1,0.5,1.99500(1)", 1)
    assert pytest.approx(2, abs=3 * found.Z_std) == found.Z  # rods: Z_N = 1/N + (1 - 1/N)/(1 - η)
    assert found.Z_std < 0.001


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"# diameters = 1, 0.3\neta,Z\n0.35,{Z}", "Give --diameters and --fractions"),
        (f"eta,x1,sigma1,sigma2,Z\n0.35,6.25,1,0.3,{Z}", "add up to 1"),
        (f"eta,x1,d1,d2,Z\n0.35,0.0625,1,0.3,{Z}\n0.45,,,,5.697(2)", "line 3 is of a mixture"),
        (f"eta,q,x,Z\n0.35,0.3,0.0625,{Z}", "--columns sigma2=2,x1=3"),
        (f"size ratio = 0.3, x = 0.0625\neta,Z\n0.35,{Z}", "the word 'size ratio'"),
    ],
)
def test_a_mixture_is_never_judged_as_one_size(text, message, fluid):
    with pytest.raises(hscore.InputError, match=message):
        hscore.check(read(text), fluid)


def test_the_user_can_say_that_there_is_one_size():
    (found,) = read("eta,Z,d1,d2\n0.3,3.984(1),0.1,0.2", sigma=1)
    assert isinstance(found, hscore.Simulation)


def test_beside_a_fluid_a_mixture_with_no_fractions_is_left_out():
    with pytest.warns(hscore.HscoreWarning, match="line 3: left out"):
        assert len(read(f"eta,diameters,Z\n0.3,1,3.984(1)\n0.35,1 0.3,{Z}")) == 1


def test_the_rules_own_error_counts_and_a_bias_still_shows(fluid):
    states = [one for one in installed(hscore.MixtureSimulation) if one.d == 3]
    result = hscore.check(states, fluid)
    assert result.verdict == "consistent"
    assert (abs(result["deviation"]) > 5 * result["Z_std"]).any()
    biased = [attrs.evolve(one, Z=1.02 * one.Z) for one in states]
    assert hscore.check(biased, fluid).verdict == "inconsistent"


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_each_mixture_of_the_catalog_passes_on_the_misses_of_the_others(d):
    fluid = hscore.build("reference", d)
    states = [one for one in installed(hscore.MixtureSimulation) if one.d == d]
    for state in states:
        mix = hscore.mixture(fluid, diameters=state.diameters, fractions=state.fractions)
        others = [one for one in states if one is not state]
        error = math.hypot(RuleError(fluid, mix.rule, others).at(mix, state), state.Z_std)
        assert abs(mix.compressibility_factor(state.eta) - state.Z) < 3 * error


def test_where_no_mixture_was_simulated_the_other_rules_give_the_error():
    fluid, species = hscore.build("pade", 9), {"diameters": [1, 0.7], "fractions": [0.5, 0.5]}
    own, other = (
        hscore.mixture(fluid, **species, rule=rule).compressibility_factor(0.01)
        for rule in ("surplus", "linear")
    )
    state = hscore.MixtureSimulation("mine", 9, **species, eta=0.01, Z=own, Z_std=1e-6)
    mix = hscore.mixture(fluid, **species)
    assert RuleError(fluid, mix.rule, []).at(mix, state) >= abs(own - other) * (1 - 1e-9)


@pytest.fixture(scope="module")
def crystal_z():
    return hscore.build("speedy-crystal", 3).compressibility_factor(0.62)


HEADER = "d,eta,N,Z,Z_std,Z_N,Z_N_std,diameters,fractions,flags,start,phase\n"


def test_the_output_of_simulate_with_every_kind_of_run(fluid, crystal_z):
    text = (
        f"{HEADER}3,0.3,500,3.984,0.002,3.981,0.002,1,1,,fluid,fluid\n"
        f"3,0.62,500,{crystal_z},0.01,17,0.01,1,1,,crystal,FCC solid\n"
        "3,0.35,500,3.4689,0.001,3.46,0.001,1 0.3,0.0625 0.9375,,fluid,fluid\n"
        f"3,0.62,500,{1.03 * crystal_z},0.01,18,0.01,1,1,,fluid,fluid\n"
        "3,0.56,500,nan,nan,21,0.01,1,1,melted,crystal,crystal\n"
    )
    with pytest.warns(hscore.HscoreWarning, match="line 6: left out, as its Z is unknown"):
        result = hscore.check(read(text), fluid)
    assert result.verdict == "consistent"
    assert [system[:5] for system in result["system"].values] == [
        "fluid",
        "fluid",
        "cryst",
        "σ 1 0",
    ]
    assert (result["note"] == "").values.tolist() == [True, False, True, True]


def test_a_crystal_is_shifted_for_its_n_and_a_bias_shows(fluid, crystal_z):
    def checked(z):
        return hscore.check(read(f"N,eta,Z,error\n500,0.62,{z},0.001", phase="crystal"), fluid)

    assert checked(crystal_z - (crystal_z - 1) / 500).verdict == "consistent"
    assert checked(1.005 * crystal_z).verdict == "inconsistent"


def test_past_melting_a_point_is_a_crystal_only_near_its_pressure(crystal_z):
    z = [crystal_z, 3 * crystal_z]
    result = hscore.check(hscore.Simulation("mine", 3, [0.62, 0.62], z, [0.01, 0.01]))
    assert result.verdict == "consistent"
    assert result["system"].values.tolist() == ["crystal", "fluid"]
    assert np.isnan(result["sigmas"][1])
    assert "1 point near the crystal's pressure" in result.explanation
    assert "1 point counted as a fluid and went unjudged" in result.explanation
