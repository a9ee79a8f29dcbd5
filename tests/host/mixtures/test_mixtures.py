"""What the host derives from a mixing rule."""

import copy
import math
import pickle

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import hscore

BINARY = {"diameters": [1, 0.3], "fractions": [1 / 16, 15 / 16]}
SPHERES = hscore.build("carnahan-starling", 3)
FLUIDS = {d: hscore.build("rescaled-virial", d) for d in (2, 3, 4, 7)}


@st.composite
def states(draw):
    count = draw(st.integers(1, 4))
    sizes, amounts = (
        np.array(draw(st.lists(st.floats(0.05, 3), min_size=count, max_size=count)))
        for _ in range(2)
    )
    d, rule = draw(st.sampled_from(sorted(FLUIDS))), draw(st.sampled_from(["surplus", "linear"]))
    return FLUIDS[d], sizes, amounts / amounts.sum(), rule, draw(st.floats(0.01, 1))


@given(states())
def test_potentials_are_the_gradient_of_the_free_energy(state):
    fluid, sizes, x, rule, share = state
    eta = share * hscore.fluid_range(fluid.d)
    mix = hscore.mixture(fluid, diameters=sizes, fractions=x, rule=rule)
    potentials = mix.excess_chemical_potentials(eta)
    gibbs = mix.excess_free_energy(eta) + mix.compressibility_factor(eta) - 1
    assert x @ potentials == pytest.approx(gibbs, rel=1e-10)
    assert mix.packing_fraction(mix.pressure(eta)) == pytest.approx(eta, rel=1e-12)

    def energy(added):
        amounts = x + added * np.eye(len(x))[0]
        other = hscore.mixture(fluid, diameters=sizes, fractions=amounts / (1 + added), rule=rule)
        return (1 + added) * other.excess_free_energy(
            eta * (1 + added) * other.mean_volume / mix.mean_volume
        )

    step = 1e-5 * x[0]  # the difference is good to step² and to rounding/step
    slope = (energy(step) - energy(-step)) / (2 * step)
    assert potentials[0] == pytest.approx(slope, rel=1e-7, abs=1e-13 * gibbs / step)


@pytest.mark.parametrize("rule", ["surplus", "linear"])
@pytest.mark.parametrize(
    ("sizes", "x"), [(2.0, 1), ([2, 2, 2], [0.2, 0.3, 0.5]), ([2, 0.1, 9], [1, 0, 0])]
)
def test_one_size_is_the_pure_fluid_with_its_error_bars(rule, sizes, x):
    fluid, eta = hscore.build("pade", 3), np.array([0, 1e-12, 0.2, 0.45])
    mix = hscore.mixture(fluid, diameters=sizes, fractions=x, rule=rule)
    assert 8 * mix.pressure(eta) == pytest.approx(fluid.pressure(eta), rel=1e-13, abs=0)
    assert mix.excess_chemical_potentials(eta)[:, 0] == pytest.approx(
        fluid.excess_chemical_potential(eta), rel=1e-11, abs=0
    )
    bars = mix.uncertainty("excess_chemical_potentials", 0.45, samples=200)
    pure = fluid.uncertainty("excess_chemical_potential", 0.45, samples=200)
    assert bars[0] == pytest.approx(pure, rel=1e-4)
    for name in ("packing_fraction", "compressibility_factor"):
        pure = fluid.uncertainty(name, 8.0, samples=200, at_pressure=True)
        bar = mix.uncertainty(name, 1.0, samples=200, at_pressure=True)
        assert bar == pytest.approx(pure, rel=1e-3)


def test_bars_come_from_replicas_too():
    fluid = hscore.build("consensus", 3)
    mix = hscore.mixture(fluid, **BINARY, rule="linear")
    bar = fluid.uncertainty("compressibility_factor", 0.45, samples=200)
    assert mix.uncertainty("compressibility_factor", 0.45, samples=200) == pytest.approx(
        bar * (mix.b3 - mix.b2) / 6, rel=1e-6
    )


def test_an_unknown_error_stays_unknown():
    series = hscore.VirialSeries(3, [1, 4, 10, 18.36], [0, 0, 0, math.nan])
    mix = hscore.mixture(hscore.build("virial:terms=4", series=series), **BINARY)
    with pytest.warns(hscore.HscoreWarning, match="no error is known"):
        assert np.isnan(mix.uncertainty("excess_chemical_potentials", 0.3)).all()


def test_the_domain_ends_with_the_pure_fluid():
    mix = hscore.mixture(SPHERES, **BINARY)
    last = mix.effective_packing_fraction(mix.domain_end * (1 - 1e-12))
    assert last == pytest.approx(SPHERES.domain_end)
    with pytest.warns(hscore.DomainWarning):
        hscore.mixture(SPHERES, **BINARY, rule="linear").pressure(SPHERES.domain_end)
    with pytest.warns(hscore.DomainWarning, match="η = -0.1 and 2 more") as caught:
        potentials = mix.excess_chemical_potentials([0.78, -0.1, 0.81, math.nan])
    assert len(caught) == 1
    assert np.isfinite(potentials).tolist() == [[True] * 2] + [[False] * 2] * 3
    with pytest.warns(hscore.DomainWarning, match="pressure = -1 and 1 more"):
        eta = mix.packing_fraction([0, -1, 1e9])
    assert eta[0] == 0
    assert np.isnan(eta[1:]).all()


def test_arrays_keep_their_kind():
    pandas, dask = pytest.importorskip("pandas"), pytest.importorskip("dask.array")
    mix, eta = hscore.mixture(SPHERES, **BINARY), np.array([0.1, 0.2, 0.3])
    expected = mix.excess_chemical_potentials(eta)
    assert type(mix.pressure(0.3)) is type(mix.uncertainty("pressure", 0.3)) is float
    assert mix.excess_chemical_potentials(np.zeros((4, 0))).shape == (4, 0, 2)
    assert mix.pressure(pandas.Series(eta, list("abc"))).index.tolist() == list("abc")
    lazy = mix.excess_chemical_potentials(xr.DataArray(dask.from_array(eta, 2), dims="x"))
    assert lazy.dims == ("x", "species")
    assert lazy.chunks == ((2, 1), (2,))
    assert lazy.values == pytest.approx(expected, rel=1e-14)


def test_a_third_party_rule(register):
    def one_fluid(eta, mix, pure):
        eta *= mix.b2 / pure.b2
        return pure.free_energy(eta)

    register(hscore.MixingRule("one-fluid", one_fluid))
    mix, eta = hscore.mixture(SPHERES, **BINARY, rule="one-fluid"), np.array([0.4])
    register(hscore.MixingRule("one-fluid", lambda eta, mix, pure: eta))
    for twin in (mix, copy.deepcopy(mix), pickle.loads(pickle.dumps(mix))):
        assert twin.excess_free_energy(eta) == pytest.approx(
            SPHERES.excess_free_energy(mix.b2 / 10)
        )
        assert twin.compressibility_factor(eta) == pytest.approx(
            SPHERES.compressibility_factor(mix.b2 / 10)
        )


@pytest.mark.parametrize("power", [1, 2])
def test_a_pole_of_the_rule_ends_the_domain(power):
    rule = hscore.MixingRule("jam", lambda eta, mix, pure: mix.b2 * eta / (1 - eta / 0.6) ** power)
    assert hscore.mixture(SPHERES, **BINARY, rule=rule).domain_end == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("free_energy", "cause"),
    [
        (lambda eta, mix, pure: eta * math.sqrt(mix.b2), "np.exp for math.exp"),
        (lambda eta, mix, pure: eta * mix.b4, "b4"),
        (lambda eta, mix, pure: pure.free_energy(-eta), "NaN"),
        (lambda eta, mix, pure: None, "NoneType"),
        (lambda eta, mix, pure: np.log(eta) + eta, "excess"),
    ],
)
def test_a_faulty_rule_is_named(free_energy, cause):
    with pytest.raises(hscore.PluginError, match=f"rule mine failed.*{cause}"):
        hscore.mixture(SPHERES, **BINARY, rule=hscore.MixingRule("mine", free_energy))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"diameters": [1, 0]}, "above 0, but species 2 has 0"),
        ({"diameters": [math.nan, 1]}, "species 1 has nan"),
        ({"diameters": [1, 1e-10]}, "ratio past the limit"),
        ({"diameters": [1e-50, 1e-50]}, "out of range"),
        ({"diameters": []}, "one number for each species"),
        ({"diameters": [[1, 2]]}, "one number for each species"),
        ({"diameters": "1,0.3"}, "real number"),
        ({"fractions": [1]}, "not 2 and 1"),
        ({"fractions": [1.5, -0.5]}, "species 2 has -0.5"),
        ({"fractions": [25, 75]}, "add up to 100"),
        ({"rule": "surplas"}, "Did you mean 'surplus'"),
        ({"d": 2}, "built for d = 3"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.mixture(SPHERES, **BINARY | change)


@pytest.mark.parametrize(
    ("fluid", "d", "rule", "message"),
    [
        ("speedy-crystal", 3, None, "is a crystal"),
        ("speedy-glass", 3, None, "is a glass"),
        ("pade", 2, "bmcsl", "for d = 3, not d = 2"),
        ("pade", None, None, "give the dimension"),
    ],
)
def test_bad_pairing(fluid, d, rule, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.mixture(fluid, d, **BINARY, rule=rule)


def test_results_have_public_types():
    mix = hscore.mixture("pade", 3, diameters=[1, 0.5], fractions=[0.5, 0.5])
    assert isinstance(mix, hscore.Mixture)
    assert isinstance(
        hscore.coexistence("pade", "speedy-crystal", 3, samples=0), hscore.Coexistence
    )
