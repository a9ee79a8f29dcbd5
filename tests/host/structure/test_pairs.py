"""What the host derives from a theory, and what it makes of its users' input."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import hscore
import hscore.testing
from hscore._structure.shells import shell_means
from hscore.numerics import mean_wave
from hscore_structure import percus_yevick

CLOSURE = hscore.StructureTheory("closure", closure=lambda gamma, r, state: 1 + gamma)
BRIDGE = hscore.StructureTheory("bridge", bridge=lambda gamma, r, state: np.log1p(gamma) - gamma)
R, K = np.linspace(0, 12, 241), np.append(np.linspace(0, 30, 61), [99, 101, 1e3])
BINARY = {"diameters": [1, 0.6], "fractions": [0.4, 0.6]}


def wertheim(k, state):
    eta, (r, weights) = state.eta, np.polynomial.legendre.leggauss(300)
    r = (r + 1) / 2
    a, b = (1 + 2 * eta) ** 2 / (1 - eta) ** 4, (1 + eta / 2) ** 2 / (1 - eta) ** 4
    c = -a + 6 * eta * b * r - eta * a * r**3 / 2
    return np.sinc(k[..., None] * r / np.pi) @ (2 * np.pi * r**2 * weights * c)


def exact(**state):
    return hscore.structure("percus-yevick", **{"d": 3, "eta": 0.4} | state)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 9, 15, 18, 40])
def test_the_mean_wave_is_mpmaths(d):
    x = np.array([0, 1e-8, 0.3, 0.999, 1.001, d / 2 - 0.01, d / 2 + 0.01, d, 77.7])
    expected = [float(mp.hyp0f1(d / 2, -(one**2) / 4)) for one in x]
    assert mean_wave(d, x) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("theory", "sizes"),
    [
        (CLOSURE, {}),
        (BRIDGE, {}),
        (CLOSURE, BINARY),
        (hscore.StructureTheory("c", direct=wertheim), {}),
    ],
)
def test_each_way_to_give_a_theory_finds_the_closed_form(theory, sizes):
    """The solver's grid ends at k = 60 to 100, which leaves errors of about 1e-4."""
    pair, truth, k = hscore.structure(theory, d=3, eta=0.4, **sizes), exact(**sizes), K[:-1]
    assert pair.structure_factor(k) == pytest.approx(truth.structure_factor(k), abs=1e-4)
    assert pair.radial_distribution(R) == pytest.approx(truth.radial_distribution(R), abs=2e-4)
    assert pair.direct_correlation(R) == pytest.approx(truth.direct_correlation(R), abs=1e-3)


@pytest.mark.parametrize("d", [2, 4, 12, 30])
def test_a_dilute_gas_has_the_overlap_of_two_balls(d):
    x, r = 1e-4, np.array([1, 1.05, 1.3, 2.5])
    lens = [mp.betainc((d + 1) / 2, 0.5, 0, max(1 - one**2 / 4, 0), regularized=True) for one in r]
    g = hscore.structure(CLOSURE, d=d, eta=x / 2**d).radial_distribution(r)
    assert (g - 1) / x == pytest.approx(np.array(lens, dtype=float), abs=10 * x)


def test_many_sizes_are_interpolated_from_a_few():
    diameters = np.linspace(55, 145, 31)
    fractions = np.exp(-(((diameters - 100) / 15) ** 2) / 2)
    sizes = {"diameters": diameters, "fractions": fractions / fractions.sum()}
    pair, truth = hscore.structure(CLOSURE, d=3, eta=0.4, **sizes), exact(**sizes)
    k = K / 100
    assert pair.intensity(k) == pytest.approx(truth.intensity(k), rel=2e-3)
    assert pair.structure_factor(k) == pytest.approx(truth.structure_factor(k), abs=1e-3)
    m2, m3 = (pair.fractions @ diameters**n for n in (2, 3))
    harmonic = 2 * 70 * 130 / (70 + 130)
    contact = 1 / 0.6 + 1.5 * 0.4 / 0.6**2 * m2 / m3 * harmonic
    g = pair.radial_distribution([99.99, 100])[:, 5, 25]
    assert g == pytest.approx([0, contact], rel=1e-3)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(0.2, 5), st.floats(0.01, 1)), min_size=2, max_size=9),
    st.floats(0, 0.5),
    st.randoms(use_true_random=False),
)
def test_the_order_of_the_species_changes_nothing(species, eta, random):
    diameters, fractions = np.array(species).T
    fractions, order = fractions / fractions.sum(), random.sample(range(len(species)), len(species))
    one = exact(eta=eta, diameters=diameters, fractions=fractions)
    other = exact(eta=eta, diameters=diameters[order], fractions=fractions[order])
    assert other.intensity(K) == pytest.approx(one.intensity(K), rel=1e-9)
    factor = one.structure_factor(K)
    assert other.structure_factor(K) == pytest.approx(factor[:, order][:, :, order], abs=1e-9)
    assert np.linalg.eigvalsh(factor).min() > 0


def test_equal_diameters_are_the_pure_fluid_in_their_unit():
    same, pure = exact(diameters=[50, 50, 50], fractions=[0.2, 0.8, 0]), exact()
    assert same.radial_distribution(50 * R)[:, 0, 2] == pytest.approx(pure.radial_distribution(R))
    assert same.measured_structure_factor(K / 50) == pytest.approx(pure.structure_factor(K))
    assert same.structure_factor(K / 50)[:, 0, 1] == pytest.approx(
        0.4 * (pure.structure_factor(K) - 1)
    )
    assert same.intensity(0) == pytest.approx(0.4 * np.pi / 6 * 50**3 * pure.structure_factor(0))


def test_your_own_amplitudes_weigh_the_partial_factors():
    pair, amplitudes = exact(**BINARY), np.array([1, -2 + 1j])
    weighted = np.sqrt(pair.fractions) * amplitudes
    expected = (weighted.conj() @ pair.structure_factor(K) @ weighted).real
    assert pair.intensity(K, amplitudes) == pytest.approx(pair.density * expected)
    with pytest.raises(hscore.InputError, match="shape"):
        pair.intensity(K, [1, 2, 3])


def test_one_size_takes_one_number_as_its_amplitude():
    pair = exact()
    assert pair.intensity(K, 2) == pytest.approx(4 * pair.density * pair.structure_factor(K))


@pytest.mark.parametrize(("k", "amplitudes"), [(1e100, None), (1, 0)])
def test_a_measured_factor_with_no_scattering_is_warned_of(k, amplitudes):
    with pytest.warns(hscore.DomainWarning, match="every amplitude is 0"):
        assert np.isnan(exact().measured_structure_factor(k, amplitudes))


def test_shapes_and_labels_follow_the_input():
    pure, mixed = exact(), exact(**BINARY)
    assert type(pure.radial_distribution(1)) is float
    assert mixed.radial_distribution(np.ones((4, 3))).shape == (4, 3, 2, 2)
    assert mixed.intensity([]).shape == (0,)
    k = xr.DataArray([1.0, 2.0], dims="k")
    assert mixed.structure_factor(k).dims == ("k", "species_i", "species_j")
    assert np.isnan(pure.uncertainty("structure_factor", k)).all()
    assert pickle.loads(pickle.dumps(mixed)).intensity(2) == mixed.intensity(2)
    with pytest.warns(hscore.DomainWarning, match="not negative"):
        assert np.isnan(pure.structure_factor([-1, np.nan, 1])).tolist() == [True, True, False]


def test_shell_means_count_the_empty_core():
    means = shell_means(exact(eta=0).radial_distribution, 3, np.ones(1), np.array([0, 0.5, 2, 3]))
    assert means.ravel() == pytest.approx([0, 7 / (8 - 1 / 8), 1])


def test_a_state_past_the_fluid_is_warned_of():
    with pytest.warns(hscore.HscoreWarning, match="past the range"):
        exact(eta=0.55)


@pytest.mark.parametrize(
    ("theory", "state", "cause"),
    [
        ("percus-yevik", {}, "Did you mean"),
        ("percus-yevick", {"eta": 0.8}, "densest packing"),
        ("percus-yevick", {"eta": float("nan")}, "from 0"),
        ("percus-yevick", {"eta": [0.1, 0.2]}, "one number"),
        ("percus-yevick", {"d": None}, "give the dimension"),
        ("percus-yevick", {"diameters": [1, 2]}, "need their fractions"),
        ("percus-yevick", {"diameters": [[1, 2], [3]]}, "diameters"),
        ("percus-yevick", {"fluid": "nothing"}, "unknown method"),
        ("consistent", {"fluid": "speedy-glass"}, "needs a fluid"),
        ("verlet-weis", {"d": 4}, "for d = 3"),
        ("verlet-weis", BINARY, "one size only"),
        (CLOSURE, {"diameters": [1, 1e-3], "fractions": [0.5, 0.5]}, "size ratios"),
    ],
)
def test_bad_input_is_named(theory, state, cause):
    with pytest.raises(hscore.InputError, match=cause):
        hscore.structure(theory, **{"d": 3, "eta": 0.3} | state)


def test_spheres_too_small_for_the_grid_are_refused_in_r_alone():
    pair = exact(diameters=[1, 0.005], fractions=[1e-7, 1 - 1e-7])
    assert pair.intensity(1) > 0
    with pytest.raises(hscore.BuildError, match="too fine"):
        pair.radial_distribution(1.1)


def test_a_faulty_theory_is_named():
    with pytest.raises(hscore.InputError, match="exactly one of"):
        hscore.StructureTheory("none")
    broken = hscore.StructureTheory("broken", closure=lambda gamma: gamma)
    with pytest.raises(hscore.PluginError, match="the theory broken failed"):
        hscore.structure(broken, d=3, eta=0.3)
    unstable = hscore.StructureTheory("unstable", direct=lambda k, state: 9 * np.exp(-k * k))
    with pytest.raises(hscore.BuildError, match="negative or infinite"):
        hscore.structure(unstable, d=3, eta=0.3)


def test_the_conformance_check_sees_a_filled_core():
    def second_virial(k, state):
        return -4 * np.pi / 3 * mean_wave(5, k)

    theory = hscore.StructureTheory("second-virial", direct=second_virial, mixtures=False)
    hscore.register(theory)
    try:
        with pytest.raises(AssertionError, match="cores empty"), pytest.warns(hscore.HscoreWarning):
            hscore.testing.check_theory("second-virial", 3)
    finally:
        hscore.unregister(theory)


def test_a_c_that_fills_the_cores_is_warned_of():
    mayer = hscore.StructureTheory("mayer", direct=lambda k, _: -4 * np.pi / 3 * mean_wave(5, k))
    with pytest.warns(hscore.HscoreWarning, match="does not keep the cores empty"):
        hscore.structure(mayer, d=3, eta=0.2).radial_distribution(1.5)


def test_a_mixtures_c_that_keeps_the_cores_empty_is_not_warned_of():
    def closed_form(k, state):
        return percus_yevick.solve(state).direct(k.ravel())

    pair = hscore.structure(hscore.StructureTheory("c", direct=closed_form), 3, eta=0.4, **BINARY)
    assert pair.radial_distribution(R) == pytest.approx(
        exact(**BINARY).radial_distribution(R), abs=2e-4
    )


def test_a_c_that_is_not_finite_is_named():
    def textbook(k, state):
        return -4 * np.pi * (np.sin(k) - k * np.cos(k)) / k**3

    theory = hscore.StructureTheory("textbook", direct=textbook)
    with pytest.raises(hscore.BuildError, match=r"c\(k\) is not finite at k = 0"):
        hscore.structure(theory, d=3, eta=0.2).structure_factor([1, 0])
