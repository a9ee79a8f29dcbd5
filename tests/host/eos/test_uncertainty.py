import math

import numpy as np
import pytest

import hscore
from hscore._eos.thermodynamics import PROPERTIES

# The half-width of the central 68 % has a relative error of 0.96/sqrt(samples); allow four of them.
NOISE = 4 * 0.96 / math.sqrt(2000)


def linear(spec, series, measure):
    """First-order propagation, by rebuilding with each coefficient moved."""
    slopes = []
    for step in np.diag(series.std)[series.std > 0]:
        up, down = (hscore.VirialSeries(series.d, series.b + s * step) for s in (0.01, -0.01))
        slopes.append(
            50 * (measure(hscore.build(spec, series=up)) - measure(hscore.build(spec, series=down)))
        )
    return np.sqrt(np.sum(np.square(slopes), axis=0))


@pytest.mark.parametrize(
    "spec",
    [
        "virial",
        "pade",
        "levin",
        "branch-point",
        "alexanian",
        "baram-luban",
        "wang-ma:fit=simulation",
        "bonneville:fit=coefficients",
        "differential:degree=2,inhomogeneous=1",
    ],
)
def test_bars_agree_with_linear_propagation(spec):
    eos = hscore.build(spec, d=3)
    for name, at in {
        **dict.fromkeys(PROPERTIES, 0.4),
        "packing_fraction": 5,
        "virial_coefficients": 11,
    }.items():
        expected = linear(spec, eos.series, lambda e, name=name, at=at: getattr(e, name)(at))
        assert eos.uncertainty(name, at) == pytest.approx(expected, rel=NOISE, abs=1e-9), name


@pytest.mark.parametrize("spec", ["branch-point", "alexanian", "pade"])
def test_parameters_and_singularities_have_bars(spec):
    eos = hscore.build(spec, d=3)
    expected = linear(spec, eos.series, lambda e: np.array([*e.parameters.values()]))
    assert [*eos.uncertainty("parameters").values()] == pytest.approx(
        expected, rel=NOISE, abs=1e-12
    )
    radius = linear(spec, eos.series, lambda e: e.radius_of_convergence)
    assert eos.uncertainty("radius_of_convergence") == pytest.approx(radius, rel=NOISE)
    real = linear(spec, eos.series, lambda e: e.singularities[0].location.real)
    assert eos.uncertainty("singularities").real == pytest.approx(real, rel=NOISE)


def test_bars_at_fixed_pressure():
    eos = hscore.build("pade", d=3)
    expected = linear(
        "pade", eos.series, lambda e: e.excess_chemical_potential(e.packing_fraction(8))
    )
    assert eos.uncertainty("excess_chemical_potential", 8, at_pressure=True) == pytest.approx(
        expected, rel=NOISE
    )


BUILDERS = {
    "broadcasts": lambda s: hscore.Formula(lambda x: 1 + s[2] * x + s[5] * x**4),
    "needs floats": lambda s: hscore.Rational([1, 4, 0, 0, float(s[5])]),
    "formula of floats": lambda s: hscore.Formula(lambda x, c=float(s[5]): 1 + 4 * x + c * x**4),
    "silently mixes samples": lambda s: hscore.Rational([1, 4, 0, 0, np.ravel(s.b)[4]]),
}


@pytest.mark.parametrize("kind", BUILDERS)
def test_any_builder_gets_the_same_bars(register, kind):
    register(hscore.Method("mine", BUILDERS[kind], terms=5, dimensions=[3]))
    series = hscore.virial_series(3).first(5)
    ours, reference = hscore.build("mine", d=3), hscore.build("virial:terms=5", series=series)
    for name in ("pressure", "excess_free_energy"):
        bars = [eos.uncertainty(name, [0.1, 0.4], samples=100) for eos in (ours, reference)]
        assert bars[0] == pytest.approx(bars[1], rel=1e-6)


def test_failed_samples_are_counted_and_do_not_widen_the_bar(register):
    def build(series):
        if series[5] > hscore.virial_series(3)[5] + series.std[4]:
            raise ZeroDivisionError
        return hscore.Rational(series.b)

    register(hscore.Method("fragile", build, terms=5))
    eos = hscore.build("fragile", d=3)
    assert eos.failed_share(0.4, samples=500) == pytest.approx(
        0.159, abs=4 * math.sqrt(0.159 * 0.841 / 500)
    )
    assert (
        0.7
        < eos.uncertainty("compressibility_factor", 0.4, samples=500) / (eos.series.std[4] * 0.4**4)
        < 1
    )


def test_poles_in_range_are_counted():
    eos = hscore.build("pade:num=4,den=5", d=4, source="clisby-mccoy-2006")
    draws = eos.series.b + eos.series.std * np.random.default_rng(0).standard_normal((10, 300)).T
    ends = [hscore.build(eos.spec, series=hscore.VirialSeries(4, b)).domain_end for b in draws]
    # A single build cancels a pair that only rounding error separates; the stacked one keeps it.
    assert eos.failed_share(0.3, samples=300) == pytest.approx(
        np.mean(np.array(ends) <= 0.3), abs=0.01
    )
    assert min(ends) < 0.3


def test_seeded():
    bars = [hscore.build("pade", d=3).uncertainty("pressure", 0.4, seed=seed) for seed in (1, 1, 2)]
    assert bars[0] == bars[1] != bars[2]


def test_unknown_is_nan_and_exact_is_zero():
    eos = hscore.build("virial:terms=3", series=hscore.VirialSeries(3, [1, 4, 10]))
    with pytest.warns(hscore.HscoreWarning, match="no error is known for b_3"):
        assert np.isnan(eos.uncertainty("pressure", 0.3))
    assert "b_3" in eos.notes[-1]
    assert hscore.build("carnahan-starling", d=3).uncertainty("pressure", 0.3) == 0


@pytest.mark.parametrize(
    "request_",
    [
        lambda eos: eos.uncertainty("pressure", 0.3, samples=10**9),
        lambda eos: eos.uncertainty("pressure", np.zeros(10**6), samples=10**6),
        lambda eos: eos.virial_coefficients(10**9),
        lambda eos: eos.pressure(np.broadcast_to(0.1, 10**12)),
        lambda eos: hscore.build("pade", d=1, num=10**6),
        lambda eos: hscore.compare(dimensions=range(10**12)),
    ],
)
def test_absurd_requests_are_refused_with_the_limit(request_):
    with pytest.raises(hscore.InputError, match="limit"):
        request_(hscore.build("pade", d=3))
