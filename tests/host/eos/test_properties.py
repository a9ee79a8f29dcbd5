import pickle

import mpmath as mp
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import hscore
import oracles
from hscore._eos.thermodynamics import PROPERTIES

CS = hscore.build("carnahan-starling", d=3)


def andrews(b, eta0):
    a = (b[2] - mp.mpf(1) / 3) / 2 - 1 / eta0
    return lambda x: (
        3 * x / ((1 - x / eta0) * (1 - a * x))
        - mp.log(1 - x) / x
        - 3 * eta0 / (a * x) * mp.log(1 - a * x)
        + 3 * eta0**2 / ((1 - a * eta0) * x) * mp.log((1 - x / eta0) / (1 - a * x))
    )


def baram_luban(b, eta0):
    c, d = eta0**4 * (6 * b[5] * eta0 - 5 * b[4]), 30 * eta0**4 * (b[5] * eta0 - b[4])
    head = [b[n] * eta0**n - c + d / (n + 1) for n in range(4)]
    return lambda x: (
        c / (1 - x / eta0)
        + d * eta0 / x * mp.log(1 - x / eta0)
        + oracles.polynomial(head, x / eta0)
    )


def glass(*_):
    rcp = 2 / mp.pi

    def fluid(x):
        tail = (
            1
            - 1.7343 * x
            + 0.4063 * x**2
            - 0.0617 * x**3 * (1 + 0.8 * x / rcp + 0.9 * (x / rcp) ** 2)
        )
        return 1 + 4 * x + 10 / (1 - x / rcp) * (x / (1 - x)) ** 2 * tail

    return lambda x: fluid(x) if x < 0.5 else max(fluid(x), 2.765 / (1 - x / rcp))


CASES = [
    ("carnahan-starling", 3, lambda *_: lambda x: (1 + x + x * x - x**3) / (1 - x) ** 3),
    ("tonks", 1, lambda *_: lambda x: 1 / (1 - x)),
    *[("pade:num=4,den=5", d, lambda b, _: oracles.pade(b, 4, 5)) for d in (2, 3, 4, 9)],
    *[("branch-point", d, lambda b, _, d=d: oracles.branch_point(b, 1, d)) for d in (2, 4, 5, 9)],
    ("branch-point:order=2,k=2.5", 3, lambda b, _: oracles.branch_point(b, 2, 2.5)),
    (
        "rescaled-virial",
        8,
        lambda b, _: lambda x: oracles.polynomial(oracles.rescaled(b, 8)[:7], x) / (1 - x) ** 8,
    ),
    ("close-packing-pole", 3, lambda b, e: lambda x: 1 / (1 - 4 * x + (4 * e - 1) * (x / e) ** 2)),
    ("andrews", 2, andrews),
    ("baram-luban", 2, baram_luban),
    ("baram-luban", 9, baram_luban),
    ("bonneville-glass", 3, glass),
]


@pytest.mark.parametrize(("spec", "d", "oracle"), CASES, ids=[f"{c[0]}-{c[1]}" for c in CASES])
@mp.workdps(60)
def test_every_property_is_accurate_to_1e_11(spec, d, oracle):
    eos = hscore.build(spec, d=d)
    z = oracle(
        oracles.exact(hscore.virial_series(d).b), mp.mpf(hscore.landmark(d, "close_packing"))
    )
    points = [
        1e-12,
        *(eos.domain_end * np.array([1e-6, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])),
    ]
    volume, free, before = mp.mpf(hscore.numerics.sphere_volume(d)), 0, mp.mpf("1e-30")
    for eta in points:
        x = mp.mpf(eta)
        edges = sorted([*mp.linspace(before, x, 4), *(k for k in eos.form.kinks if before < k < x)])
        free += mp.quad(lambda y: (z(y) - 1) / y, edges, method="gauss-legendre", maxdegree=5)
        expected = {
            "compressibility_factor": z(x),
            "pressure": x * z(x) / volume,
            "excess_free_energy": free,
            "excess_chemical_potential": free + z(x) - 1,
            "isothermal_compressibility": 1 / mp.diff(lambda y: y * z(y), x),
            "contact_value": (z(x) - 1) / (2 ** (d - 1) * x),
        }
        if abs(free + z(x)) < 100:  # the exponential multiplies the error by its argument
            expected["activity_coefficient"] = mp.exp(free + z(x) - 1)
        for name, value in expected.items():
            assert getattr(eos, name)(eta) == pytest.approx(float(value), rel=1e-11, abs=0), (
                name,
                eta,
            )
        if eta < 0.9 * eos.stable_end:
            assert eos.packing_fraction(float(expected["pressure"])) == pytest.approx(
                eta, rel=1e-11, abs=0
            )
        before = x


@pytest.mark.parametrize("spec", ["pade", "andrews", "branch-point", "alexanian", "consensus"])
def test_limits_at_zero(spec):
    eos = hscore.build(spec, d=2)
    assert [getattr(eos, name)(0) for name in PROPERTIES] == pytest.approx(
        [1, 0, 0, 0, 1, 1, 1], abs=1e-14
    )
    assert eos.packing_fraction(0) == 0


@pytest.mark.parametrize("name", PROPERTIES)
def test_outside_the_domain_is_nan_with_one_warning(name):
    eos = hscore.build("close-packing-pole", d=3)
    eta = np.tile([-0.1, 0.2, eos.domain_end, 0.5, 1.2, np.nan, np.inf], 5000)
    with pytest.warns(hscore.DomainWarning, match="η = -0.1 and 29999 more") as caught:
        values = getattr(eos, name)(eta)
    assert [warning.filename for warning in caught] == [__file__]
    assert np.array_equal(np.isfinite(values), eta == 0.2)


def test_close_packing_ends_the_domain():
    with pytest.warns(hscore.DomainWarning):
        assert np.isnan(CS.compressibility_factor(0.75))


@pytest.mark.parametrize("name", [*PROPERTIES, "packing_fraction"])
def test_shapes_and_labels_are_kept(name):
    function = getattr(hscore.build("branch-point", d=3), name)
    eta = xr.DataArray([[0.1, 0.2], [0.3, 0.4]], {"a": ["x", "y"], "b": [5, 6]}).T
    assert type(function(0.3)) is float
    assert function([]).shape == (0,)
    assert function(eta).sel(a="y", b=5) == pytest.approx(function(0.3), rel=1e-14)
    assert function(eta.values).shape == (2, 2)


@pytest.mark.parametrize("eta", ["0.3", 0.3j, None, [[0.1], [0.1, 0.2]]])
def test_only_real_numbers_are_taken(eta):
    with pytest.raises(hscore.InputError, match="must be a real number"):
        CS.pressure(eta)


def test_the_inverse_stays_on_the_physical_branch():
    humped = hscore.build("virial:terms=3", series=hscore.VirialSeries(3, [1, 4, -20]))
    assert humped.stable_end == pytest.approx((8 + 304**0.5) / 120)
    eta = humped.packing_fraction(humped.pressure(0.28))
    assert eta < humped.stable_end
    assert humped.pressure(eta) == pytest.approx(humped.pressure(0.28))
    rods = hscore.build("tonks", d=1)
    assert rods.packing_fraction(1e12) == pytest.approx(1e12 / (1 + 1e12), abs=2e-14)
    for eos, pressure in ((humped, 1), (CS, 1e300), (rods, np.inf), (rods, -1)):
        with pytest.warns(hscore.DomainWarning, match="pressure"):
            assert np.isnan(eos.packing_fraction(pressure))


@given(st.floats(1e-100, 0.74))
def test_carnahan_starling_in_closed_form(eta):
    assert CS.excess_free_energy(eta) == pytest.approx(
        eta * (4 - 3 * eta) / (1 - eta) ** 2, rel=1e-12, abs=0
    )
    assert CS.packing_fraction(CS.pressure(eta)) == pytest.approx(eta, rel=1e-13, abs=0)
    assert CS.compressibility_factor(eta) == pytest.approx(
        CS.compressibility_factor([eta])[0], rel=1e-14
    )


def test_an_equation_can_be_sent_to_another_process():
    eos = hscore.build("branch-point:k=2.5", d=4, source="clisby-mccoy-2006")
    assert pickle.loads(pickle.dumps(eos)).parameters == eos.parameters


def test_reprs_say_what_they_hold():
    eos = hscore.build("branch-point", d=3, source="clisby-mccoy-2006")
    assert all(
        text in repr(eos) for text in ("branch-point", "clisby-mccoy-2006", "a1 = 0.2712331")
    )
    assert "18.36477" in repr(eos.series)


@given(st.floats(-1, 1), st.sampled_from(["levin", "levin:terms=9", "alexanian", "baram-luban"]))
def test_the_inverse_works_however_the_pole_is_rounded(shift, spec):
    known = hscore.virial_series(3)
    eos = hscore.build(spec, series=hscore.VirialSeries(3, known.b + shift * known.std))
    assert eos.stable_end == eos.domain_end
    assert eos.pressure(eos.packing_fraction(100)) == pytest.approx(100, rel=1e-11)
