"""The figures show the archive's numbers."""

import numpy as np
import pytest
import xarray as xr

import hscore


def curve(figure, name):
    """The first trace of this name that is not an error band."""
    trace = next(t for t in figure.data if t.name == name and not t.fill)
    return np.array(trace.x, float), np.array(trace.y, float)


def test_the_released_names_remain_and_each_method_keeps_its_colour(small):
    spheres, across = hscore.figures(small, 3), hscore.figures(small)
    assert next(iter(spheres)) == "deviation"
    assert {"Z", "deviation", "coefficients", "growth", "singularities"} <= spheres.keys()
    assert "radius" in across
    figures = [*spheres.values(), *hscore.figures(small, 6).values(), *across.values()]
    assert len({t.marker.color for figure in figures for t in figure.data if t.name == "pade"}) == 1
    assert any(t.name == "pade" and t.showlegend is not False for t in spheres["deviation"].data)
    for figure in figures:
        assert "_" not in figure.layout.xaxis.title.text + figure.layout.yaxis.title.text


def test_the_deviation_goes_on_through_the_metastable_points(small):
    figure = hscore.figures(small, 3)["deviation"]
    base = hscore.build(figure.layout.title.text.removeprefix("Deviation from "), 3)
    eta, deviation = curve(figure, "carnahan-starling")
    z = (1 + eta + eta**2 - eta**3) / (1 - eta) ** 3
    assert deviation == pytest.approx(100 * (z / base.compressibility_factor(eta) - 1), abs=1e-4)
    (data, *_) = hscore.simulations(3)
    assert eta[-1] >= data.eta.max() > hscore.fluid_range(3)
    expected = 100 * (data.Z / base.compressibility_factor(data.eta) - 1)
    assert curve(figure, data.name)[1] == pytest.approx(expected, rel=1e-6)


def test_alternating_coefficients_do_not_zigzag(register):
    b = np.array([1, 4, 10, -20, 40, -80, 160, -320])
    too_large = np.append(b[:3], 1.1 * b[3:])
    register(hscore.Method("mine", lambda series: hscore.Rational(too_large), terms=3))
    results = hscore.compare("mine", series=hscore.VirialSeries(3, b), samples=0)
    _, error = curve(hscore.figures(results, 3)["coefficients"], "mine")
    assert np.isnan(error[:3]).all()
    assert error[3:8] == pytest.approx(10)


def test_a_familys_line_is_its_ranked_error_at_each_order():
    results = hscore.compare("branch-point:order=0..2", 3, samples=0)
    terms, error = curve(hscore.figures(results, 3)["convergence"], "branch-point")
    line = dict(zip(terms, error, strict=True))
    here = results.sel(d=3)
    assert [line[n] for n in here["uses"].values] == pytest.approx(100 * here["fluid_rms"])


def test_a_diverging_curve_does_not_ruin_the_axes():
    results = hscore.compare(["close-packing-pole", "pade", "levin"], 3, samples=0)
    figures = hscore.figures(results, 3)
    assert results["Z"].max() > 100
    assert figures["Z"].layout.yaxis.range[1] < 20
    assert max(map(abs, figures["deviation"].layout.yaxis.range)) < 40


def test_joined_comparisons_give_the_figures_of_one(tmp_path):
    methods = ["pade", "carnahan-starling"]
    parts = [hscore.compare(method, 3, samples=0) for method in methods]
    joined = xr.concat(parts, "method", data_vars="all", join="outer")
    whole = hscore.figures(hscore.compare(methods, 3, samples=0), 3)
    assert hscore.figures(joined, 3) == whole
    hscore.report(joined, tmp_path / "report.html")
    assert "d = 3: use pade" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def spheres():
    methods = ["pieprzyk", "carnahan-starling", "bonneville-glass", "speedy-glass"]
    return hscore.compare([*methods, "hall-crystal", "reference-crystal"], 3, samples=0)


def test_the_phase_diagram_joins_the_fluid_to_the_crystal(spheres):
    figure = hscore.figures(spheres, 3)["phases"]
    shown = {t.name for t in figure.data if t.visible is True}
    assert shown == {"pieprzyk", "reference-crystal", "bonneville-glass"}
    assert {"fluid", "crystal", "glass"} <= {note.text for note in figure.layout.annotations}
    tie = next(t for t in figure.data if t.name == "pieprzyk" and len(t.x) == 2)
    point = hscore.coexistence("pieprzyk", "reference-crystal", d=3)
    assert tie.x == pytest.approx([point.freezing, point.melting])
    # The simulations are drawn as pressures too: they lie on the fluid's curve.
    eta, pressure = curve(figure, hscore.simulations(3)[0].name)
    assert pressure == pytest.approx(hscore.build("pieprzyk", 3).pressure(eta), rel=1e-3)


def test_freezing_pressures_stand_beside_the_simulated_one(spheres):
    figure = hscore.figures(spheres, 3)["freezing"]
    predicted = {t.y[0]: t.x[0] for t in figure.data}
    point = hscore.coexistence("carnahan-starling", "reference-crystal", d=3)
    assert predicted["carnahan-starling"] == pytest.approx(point.pressure)
    (band,) = figure.layout.shapes
    assert (band.x0, band.x1) == pytest.approx((11.5717, 11.5737))


def test_each_mixing_rules_deviation(spheres):
    states = [one for one in hscore.installed(hscore.MixtureSimulation) if one.d == 3]
    expected = []
    for state in states:
        recipe = {"diameters": state.diameters, "fractions": state.fractions, "rule": "linear"}
        z = hscore.mixture("pieprzyk", d=3, **recipe).compressibility_factor(state.eta)
        expected.append(100 * (z / state.Z - 1))
    assert expected
    assert curve(hscore.figures(spheres)["mixtures"], "linear")[1] == pytest.approx(expected)
