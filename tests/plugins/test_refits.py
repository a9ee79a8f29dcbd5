"""Wang & Ma's and Bonneville's forms, fitted by the host."""

import numpy as np
import pytest

import hscore


@pytest.mark.parametrize("d", range(2, 10))
@pytest.mark.parametrize(
    ("name", "exact", "shape"),
    [
        ("wang-ma", 8, lambda eta, eos: [eta**8 / (1 - eta) ** eos.d]),
        (
            "bonneville",
            5,
            lambda eta, eos: [
                eta**q / (1 - eta / eos.parameters["rcp"]) / (1 - eta) ** 2 for q in (5, 6, 7)
            ],
        ),
    ],
)
def test_a_refit_keeps_the_low_orders_and_leaves_nothing_for_its_terms(name, exact, shape, d):
    eos = hscore.build(f"{name}:fit=least-squares", d)
    assert eos.virial_coefficients(exact) == pytest.approx(hscore.virial_series(d).b[:exact])
    (data,) = (one for one in hscore.simulations(d) if np.isfinite(one.Z_std).all())
    eta, z, std = np.array([data.eta, data.Z, data.Z_std])[:, data.stable]
    residuals = (eos.compressibility_factor(eta) - z) / std
    for term in np.array(shape(eta, eos)) / std:
        assert abs(term @ residuals) < 1e-4 * np.linalg.norm(term) * np.linalg.norm(residuals)
    assert eos.uncertainty("pressure", eta[-1], samples=50) > 0


def test_least_squares_finds_wang_and_mas_last_coefficient():
    eos = hscore.build("wang-ma:fit=least-squares", 3)
    assert eos.parameters["a8"] == pytest.approx(0.4, abs=0.05)  # printed to one digit


@pytest.mark.parametrize("name", ["a3", "a4", "a5"])
def test_holding_a_constant_at_its_best_value_changes_nothing(name):
    free = hscore.build("bonneville:fit=least-squares", 3)
    held = hscore.build("bonneville:fit=least-squares", 3, **{name: free.parameters[name]})
    assert held.parameters == pytest.approx(free.parameters, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "parameters"), [("reference", {}), ("wang-ma", {"degree": 8, "fit": "simulation"})]
)
def test_a_builder_that_is_called_directly_finds_the_simulations(name, parameters):
    (method,) = (one for one in hscore.installed(hscore.Method) if one.name == name)
    form = method.build(hscore.virial_series(3), **parameters)
    assert form.parameters == pytest.approx(hscore.build(name, 3, **parameters).parameters)
