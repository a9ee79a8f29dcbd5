"""The crystals, coexistence and the freezing diagnostic."""

import json
import math

import mpmath
import numpy as np
import pytest

import hscore
from hscore_crystal import fit

VOLUME = math.pi / 6
CRYSTALS = {
    "speedy-crystal": (11.2133, 19.4676),
    "hall-crystal": (11.2048, 19.4663),
    "almarza-crystal": (11.2157, 19.4685),
}


@pytest.mark.parametrize("name", CRYSTALS)
def test_crystals(name):
    eos = hscore.build(name, 3)
    z = eos.compressibility_factor(VOLUME * np.array([1.04, 1.2]))
    assert z == pytest.approx(CRYSTALS[name], abs=5e-5)
    assert eos.excess_free_energy(1.0409 * VOLUME) == pytest.approx(5.91901, abs=1e-12)
    assert eos.compressibility_factor(eos.domain_end * (1 - 1e-6)) == pytest.approx(3e6, rel=1e-5)
    point = hscore.coexistence("pieprzyk", eos)
    assert abs(point.pressure - 11.5727) < 2 * math.hypot(point.pressure_std, 0.0010)


def test_coexistence_against_mpmath():
    def fluid(rho):
        eta = rho * mpmath.pi / 6
        z = (1 + eta + eta**2 - eta**3) / (1 - eta) ** 3
        return rho * z, mpmath.log(rho) + eta * (4 - 3 * eta) / (1 - eta) ** 2 + z - 1

    def speedy(rho):
        x = rho / mpmath.sqrt(2)
        return 3 / (1 - x) - 0.5921 * (x - 0.7072) / (x - 0.601)

    def solid(rho):
        energy = 5.91901 + mpmath.quad(lambda r: (speedy(r) - 1) / r, [1.0409, rho])
        return rho * speedy(rho), mpmath.log(rho) + energy + speedy(rho) - 1

    densities = mpmath.findroot(lambda f, s: np.subtract(fluid(f), solid(s)).tolist(), (0.94, 1.04))
    expected = [*fluid(densities[0]), *(VOLUME * densities)]
    point = hscore.coexistence("carnahan-starling", "speedy-crystal", 3, samples=0)
    found = [point.pressure, point.chemical_potential, point.freezing, point.melting]
    assert found == pytest.approx([float(one) for one in expected], rel=1e-12)
    assert math.isnan(point.pressure_std)


def crystal(energy=5.91901, std=0.0):
    z = hscore.build("hall-crystal", 3).form.function
    form = hscore.Formula(z, anchor=(0.545, energy, std), valid=(0.54, 0.74))
    return hscore.Method("mine", lambda series: form, terms=0, phase="crystal")


def test_errors_are_the_response_to_each_input(register):
    b = hscore.virial_series(3).b[:12]

    def point(last=0.0, energy=0.0, last_std=0.0, energy_std=0.0):
        register(crystal(5.91901 + energy, energy_std))
        top = np.eye(12)[-1]
        series = hscore.VirialSeries(3, b + last * top, last_std * top)
        found = hscore.coexistence(hscore.build("virial:terms=12", series=series), "mine")
        names = ["pressure", "chemical_potential", "freezing", "melting"]
        return np.array([[getattr(found, name + end) for name in names] for end in ("", "_std")])

    values, errors = point(last_std=2.0, energy_std=1e-4)
    expected = np.hypot(point(last=2.0)[0] - values, point(energy=1e-4)[0] - values)
    assert errors == pytest.approx(expected, rel=0.08)  # 3σ of a spread from 2,000 samples
    assert np.isnan(point(energy_std=math.nan)[1]).all()


def test_the_doubt_in_the_anchors_density_is_counted():
    point = hscore.coexistence("pieprzyk", "speedy-crystal", 3)
    assert point.pressure == pytest.approx(11.5680, abs=5e-5)
    assert point.pressure_std == pytest.approx(0.004, abs=5e-4)


@pytest.mark.parametrize(("energy", "stable"), [(1e6, "fluid"), (-20, "crystal")])
def test_phases_that_never_cross(register, energy, stable):
    register(crystal(energy))
    with pytest.raises(hscore.BuildError, match=f"never cross.*the {stable} always has the lower"):
        hscore.coexistence("carnahan-starling", "mine", 3)


@pytest.mark.parametrize(
    ("fluid", "solid", "message"),
    [
        ("speedy-crystal", "pade", "the fluid comes first"),
        ("pade", "pieprzyk", "declared a fluid"),
        ("pade", "speedy-glass", "has no free energy"),
    ],
)
def test_wrong_phases(fluid, solid, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.coexistence(fluid, solid, 3)


def test_a_point_outside_a_range_has_a_note():
    (note,) = hscore.coexistence("scaled-particle", "speedy-crystal", 3, samples=0).notes
    assert "outside the range of speedy-crystal" in note


def test_the_diagnostic():
    methods = ["carnahan-starling", "close-packing-pole", "hall-crystal"]
    results = hscore.compare(methods, [3], samples=50).sel(d=3)
    point = hscore.coexistence("carnahan-starling", "reference-crystal", 3, samples=0)
    assert results.freezing_error[0] == pytest.approx(point.pressure / 11.5727 - 1, abs=1e-12)
    assert results.freezing_eta[0] < results.melting_eta[0]
    assert results.freezing_pressure_std[0] > 0
    assert results.freezing_pressure[1].isnull()
    assert results.freezing_crystal.values.tolist() == [*2 * ["reference-crystal"], "hall-crystal"]
    assert results.freezing_pressure[2] == hscore.coexistence("hall-crystal", d=3).pressure


def test_the_diagnostic_covers_every_dimension_that_has_a_crystal(register):
    def pressures():
        return hscore.compare(["pade"], [5, 9], samples=0).freezing_pressure.values.ravel()

    assert np.isfinite(pressures()).tolist() == [True, False]
    close_packing = hscore.landmark(9, "close_packing")
    form = hscore.Formula(lambda eta: 9 / (1 - eta / close_packing) - 4, anchor=(0.03, 11.0))
    register(hscore.Method("mine", lambda series: form, terms=0, dimensions=[9], phase="crystal"))
    assert pressures()[1] == hscore.coexistence("pade", "mine", 9, samples=0).pressure


def test_phases_that_are_left_out():
    def names(*phases, **settings):
        point = hscore.coexistence(*phases, **settings, samples=0)
        return point.fluid, point.solid

    assert names(d=5) == ("reference", "reference-crystal")
    assert names(hscore.build("pade", 4)) == ("pade", "reference-crystal")
    assert names("hall-crystal", d=3) == ("reference", "hall-crystal")
    with pytest.raises(hscore.InputError, match="give the dimension"):
        names()
    with pytest.raises(hscore.UnsupportedError, match=r"crystal at d = 2; .* is for d = 3, 4"):
        names(d=2)


@pytest.mark.parametrize("shared", [0, 0.5])
def test_the_fit_finds_a_known_crystal_within_its_errors(shared):
    """Speedy's formula is no polynomial, and its free energy here is the host's integral.

    The runs have the `shared` part of their variance in common.
    """
    truth, rng = hscore.build("speedy-crystal", 3), np.random.default_rng(0)
    (data,) = hscore.simulations(3, "crystal")
    basis, at = fit.Basis(3, truth.domain_end, data.eta.min()), np.array([0.544, 0.6, 0.69])
    anchors, anchor_std, misses = np.array([0.545, 0.63]), np.full(2, 6e-5), []

    def measured(eta, exact, std):
        own, common = rng.normal(size=len(eta)), rng.normal()
        errors = np.sqrt(1 - shared) * own + np.sqrt(shared) * common
        return fit.Points(eta, exact(eta) + std * errors, std)

    for _ in range(100):
        z = measured(data.eta, truth.compressibility_factor, data.Z_std)
        found = fit.fit(basis, z, measured(anchors, truth.excess_free_energy, anchor_std))
        fitted, z_std = found.z(at)
        energy_std = np.linalg.norm(
            basis.in_free_energy(len(found.mean), at)[1] @ found.root, axis=1
        )
        energy_miss = basis.free_energy(found.mean, at) - truth.excess_free_energy(at)
        misses += [(fitted - truth.compressibility_factor(at)) / z_std, energy_miss / energy_std]
    # A value that rests on n runs alike has the variance (1 - shared)/n + shared, and is given
    # 1/n + 1/2. Here n is about 2, and 100 draws give an RMS to 7 %.
    expected = np.sqrt((1 + shared) / 2)
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(expected, rel=0.2)


def test_the_fits_error_bars_are_its_covariance():
    eos, eta = hscore.build("reference-crystal", 5), np.array([0.25, 0.3, 0.45])
    z, z_std = eos.form.found.z(eta)
    assert eos.compressibility_factor(eta) == pytest.approx(z, rel=1e-12)
    assert eos.uncertainty("compressibility_factor", eta) == pytest.approx(z_std, rel=0.08)


def test_the_fit_is_scored_on_runs_that_it_has_not_seen():
    cell = hscore.compare("reference-crystal", 5, samples=0).squeeze()
    fitted = np.sqrt(np.nanmean(cell.crystal_deviation**2))
    assert fitted < cell.held_out_error < 5e-4  # the accuracy that is promised
    assert np.isfinite(cell.held_out_dense_error)


def test_runs_that_contradict_the_rest_are_refused(register):
    register(
        hscore.Simulation("off", 4, [0.4], [10.7], [1e-3], phase="crystal", particles=math.inf)
    )
    with pytest.raises(hscore.BuildError, match="contradict each other"):
        hscore.build("reference-crystal", 4)
    with pytest.raises(hscore.UnsupportedError, match="contradict each other"):
        hscore.coexistence(d=4)


def test_the_command(cli):
    done = cli("coexistence", "pieprzyk", "speedy-crystal", "--format", "json")
    (row,) = json.loads(done.stdout)
    assert (row["freezing"], row["melting"]) == pytest.approx((0.49179, 0.54331), abs=5e-6)
    assert row["melting_density"] == pytest.approx(row["melting"] / VOLUME)
    assert "11.5727(10)" in done.stderr
    assert "never cross" in cli("coexistence", "virial:terms=2", "hall-crystal", status=2).stderr


def test_the_command_with_no_methods(cli):
    done = cli("coexistence", "-d", "5")
    assert "the solid is reference-crystal" in done.stderr
    assert "published_freezing has η = 0.19." in done.stderr
