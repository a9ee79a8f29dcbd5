import mpmath as mp
import numpy as np
import pytest

import hscore
import oracles

POLES = {
    2: [(1.45081, 1.55944), (1.62335, 2.15526), (1.71205, 2.72216), (1.76178, 3.21202)],
    3: [(1.74468, 1.65382), (2.15003, 2.45159), (2.40850, 3.30109), (2.58926, 4.17714)],
}


@pytest.mark.parametrize("d", POLES)
def test_pole_and_residue(d):
    for order, expected in enumerate(POLES[d], start=1):
        eos = hscore.build("alexanian", d=d, order=order, source="clisby-mccoy-2006")
        (pole,) = (point for point in eos.singularities if point.kind == "pole")
        assert (pole.location * 2 ** (d - 1), pole.residue) == pytest.approx(expected, abs=1e-5)
        assert (eos.parameters["B2_rho_c"], eos.parameters["R"]) == pytest.approx(
            expected, abs=1e-5
        )


@pytest.mark.parametrize("d", [2, 3])
@mp.workdps(40)
def test_coefficients_are_those_of_appendix_a(d):
    eos = hscore.build("alexanian", d=d, source="alexanian-1985")
    c = oracles.alexanian_coefficients(eos.series.reduced)
    assert [eos.parameters[f"C{j}"] for j in range(2, 9)] == pytest.approx(
        [*map(float, c)], rel=1e-15
    )
    p, q = mp.pade(c, 3, 3)
    assert [eos.parameters[name] for name in "ACEBDF"] == pytest.approx(
        [*map(float, p[1:] + q[1:])], rel=1e-14
    )


@pytest.mark.parametrize(("d", "order"), [(2, 1), (2, 4), (3, 3), (3, 4), (5, 4), (9, 2), (9, 4)])
@mp.workdps(30)
def test_z_is_accurate_to_1e_11_up_to_the_pole(d, order):
    eos = hscore.build("alexanian", d=d, order=order)
    last = 1000 * eos.parameters["R"] * eos.parameters["B2_rho_c"]  # at 0.999 of the pole
    states = [
        oracles.alexanian_state(eos.series.reduced, order, mp.mpf(z))
        for z in (1e-9, 0.1, 3, 100, last)
    ]
    x, z = np.array(states, dtype=float).T
    assert x[-1] / eos.parameters["B2_rho_c"] == pytest.approx(0.999, abs=1e-4)
    assert eos.compressibility_factor(x / 2 ** (d - 1)) == pytest.approx(z, rel=1e-11)


@pytest.mark.parametrize("d", range(2, 10))
@pytest.mark.parametrize(
    "spec",
    [f"alexanian:order={n}" for n in range(1, 5)]
    + [f"alexanian-truncated:order={n}" for n in (3, 4, 7, 8)],
)
def test_radius_agrees_with_the_growth_of_the_coefficients(spec, d):
    eos = hscore.build(spec, d=d)
    level = eos.log_virial_coefficients(500)[1] + np.arange(500) * np.log(eos.radius_of_convergence)
    # What is left is a power of n between n^-1.5 and n^0, over a doubling: well under 1 % a term.
    assert -1.5 * np.log(2) - 0.5 < level[450:].max() - level[225:250].max() < 0.5
    assert "truncated" in spec or eos.parameters["R"] > 0


def test_truncated_orders_diverge_or_level_off():
    even, odd = (hscore.build("alexanian-truncated", d=3, order=n) for n in (4, 3))
    near = even.domain_end * (1 - 1e-9)
    assert even.compressibility_factor(near) * 1e-3 == pytest.approx(even.parameters["R"], rel=2e-3)
    # g = 1 + z - 3 z²/4 vanishes at z = 2.
    assert 1.5 < 4 * 0.74 * odd.compressibility_factor(0.74) < 2


def test_an_all_but_real_branch_point_ends_the_domain():
    b = [1, *(n * n + n - 2 for n in range(2, 9))]
    eos = hscore.build("alexanian", series=hscore.VirialSeries(3, b))
    assert eos.domain_end == pytest.approx(eos.singularities[0].location.real, rel=1e-6)
    with pytest.warns(hscore.DomainWarning):
        assert np.isnan(eos.compressibility_factor(0.3))


def test_derivatives_of_high_order_integrate_to_the_one_before():
    eos, (nodes, weights) = hscore.build("alexanian", d=3), np.polynomial.legendre.leggauss(30)
    integral = 0.05 * weights @ eos.derivative("pressure", 0.45 + 0.05 * nodes, order=13)
    ends = eos.derivative("pressure", [0.4, 0.5], order=12)
    assert integral == pytest.approx(ends[1] - ends[0], rel=1e-9)
