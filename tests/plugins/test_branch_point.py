import mpmath as mp
import numpy as np
import pytest

import hscore
import oracles

CS = [1.0, 4, 10, 18, 28, 40, 54]
ETA = np.array([1e-9, 1e-3, 0.02, 0.1, 0.3])


def test_parameters_at_d3():
    eos = hscore.build("branch-point", d=3, source="clisby-mccoy-2006")
    expected = {"a1": 0.2712331, "a2": 1.948036, "A": 1.514857, "c1": 6.873126, "c3": 1.335152}
    assert {name: eos.parameters[name] for name in expected} == pytest.approx(expected, abs=5e-7)
    assert eos.parameters["c2"] == pytest.approx(0.00269142, abs=5e-9)


def test_percus_yevick_in_five_dimensions_is_exact():
    b = [1, 16, 106, 196, 848.5, -2999, 41247.25, -466319, 5779806.15625]
    eos = hscore.build("branch-point:k=3", series=hscore.VirialSeries(5, b))
    assert (eos.parameters["a1"], eos.parameters["a2"]) == pytest.approx((9, 6), rel=1e-13)
    assert eos.radius_of_convergence == pytest.approx((9 - 5 * 3**0.5) / 6, rel=1e-13)
    assert eos.virial_coefficients(9) == pytest.approx(b, rel=1e-13)


@pytest.mark.parametrize("spec", ["carnahan-starling", "percus-yevick", "scaled-particle"])
def test_degenerate_limit_is_the_rational_function(spec):
    exact = hscore.build(spec, d=3)
    eos = hscore.build("branch-point", series=hscore.VirialSeries(3, exact.virial_coefficients(7)))
    assert eos.compressibility_factor(ETA) == pytest.approx(
        exact.compressibility_factor(ETA), rel=1e-14
    )
    assert [(point.location, point.kind) for point in eos.singularities] == [(1, "pole")]


def test_a_geometric_tail_gives_a_pole():
    b = hscore.numerics.divide([1, 1, 1, 2, 1], np.polymul([1, -3, 3, -1], [1, 2]), 12)
    eos = hscore.build("branch-point", series=hscore.VirialSeries(3, b))
    assert eos.virial_coefficients(12) == pytest.approx(b, rel=1e-12)
    assert (eos.singularities[0].location, eos.singularities[0].kind) == (-0.5, "pole")


def test_no_solution_is_said():
    with pytest.raises(hscore.BuildError, match="no solution"):
        hscore.build("branch-point", series=hscore.VirialSeries(3, [*CS[:5], 41, 55]))


@pytest.mark.parametrize("size", [1e-4, 1e-8, 1e-11])
@pytest.mark.parametrize("alone", [False, True])
@mp.workdps(120)
def test_inputs_near_either_limit_keep_their_digits(size, alone):
    b = np.array(CS) + np.array([0, 0, 0, 0, size, *([-1, -2] if alone else [2 * size, size])])
    eos = hscore.build("branch-point", series=hscore.VirialSeries(3, b))
    z = oracles.branch_point(b, 1, 3)
    assert eos.compressibility_factor(ETA) == pytest.approx(
        [float(z(mp.mpf(x))) for x in ETA], rel=1e-13
    )


@pytest.mark.parametrize("order", range(8))
@mp.workdps(80)
def test_any_order(order):
    series = hscore.virial_series(8)
    eos = hscore.build("branch-point", series=series, order=order)
    z, eta = oracles.branch_point(series.b, order, 8), 0.9 * min(eos.domain_end, 0.035)
    assert eos.compressibility_factor(eta) == pytest.approx(float(z(mp.mpf(eta))), rel=1e-10)
