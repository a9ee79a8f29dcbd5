"""g(r), the contact values and the saved configurations."""

import itertools

import freud
import gsd.hoomd
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import hscore
from hscore.numerics import sphere_volume
from hscore_simulate import distances, simulate
from hscore_simulate.system import system

MIXTURE = {"diameters": [2, 1], "fractions": [0.25, 0.75]}


def histogram(positions, species, bins):
    counts, zero = np.zeros((1, 2, 2, bins.size)), np.zeros(1, dtype=int)
    batch = distances.Batch(np.float32([positions]), species, 1, zero, zero)
    distances.add_histograms(batch, bins, counts)
    return counts[0]


@given(st.integers(2, 6), st.integers(0, 1000), st.floats(0.2, 0.7))
def test_the_histogram_is_that_of_all_pairs_and_images(d, seed, reach):
    rng, bins = np.random.default_rng(seed), distances.Bins(0.0, reach / 8, 8)
    # On a grid, so that single precision is exact and no pair lies half a cell apart.
    x = rng.integers(-2000, 2000, (40, d)) / 1024
    x[:, 0] = rng.choice(512, 40, replace=False) / 512 + np.arange(40) / 2**16
    species = np.arange(40, dtype=np.int32) % 2
    i, j = np.triu_indices(len(x), 1)
    images = np.floor(x[i] - x[j]) + np.array([*itertools.product((0, 1), repeat=d)])[:, None]
    lengths = np.linalg.norm(x[i] - x[j] - images, axis=-1)
    nearest = np.where(images.sum(axis=-1) % 2, np.inf, lengths).min(axis=0)
    found = histogram(x, species, bins)
    unlike = species[i] != species[j]
    assert (found[0, 1] + found[1, 0] == np.histogram(nearest[unlike], bins.edges)[0]).all()
    assert (found.sum(axis=(0, 1)) == np.histogram(nearest, bins.edges)[0]).all()


def test_a_dilute_gas_has_the_exact_first_order(tmp_path):
    """g = 1 + ρ × the overlap of two exclusion spheres. The next order is under 40 η²/3."""
    eta = 0.02
    simulate(3, eta, particles=256, collisions=2e5, pairs=tmp_path / "g.nc")
    found = xr.load_dataset(tmp_path / "g.nc")
    r = np.minimum(found.r, 2)
    exact = 1 + 8 * eta * (1 - 3 * r / 4 + r**3 / 16)
    assert found.g.dims == ("r",)
    pulls = (found.g - exact) / found.g_std
    assert abs(pulls.mean()) < 4 / np.sqrt(pulls.size)
    assert pulls.std() == pytest.approx(1, abs=4 / np.sqrt(2 * pulls.size))
    assert abs(((found.g_N - exact) / found.g_std).mean()) > 4 / np.sqrt(pulls.size)


def test_a_mixtures_contact_values_give_its_pressure_and_meet_its_g(tmp_path):
    settings = {"particles": 256, "collisions": 4e5, "replicas": 2, **MIXTURE}
    (row,) = simulate(3, 0.35, pairs=tmp_path / "g.nc", **settings)
    (plain,) = simulate(3, 0.35, **settings)
    assert row["Z_N"] == plain["Z_N"]

    found = xr.load_dataset(tmp_path / "g.nc")
    sizes, x = np.array(MIXTURE["diameters"]), np.array(MIXTURE["fractions"])
    contacts = np.add.outer(sizes, sizes) / 2
    z = 1 + 4 * 0.35 * x @ (contacts**3 * found.contact_N.values) @ x / (x @ sizes**3)
    assert z == pytest.approx(row["Z_N"], abs=row["Z_N_std"] / 10)
    for i, j in itertools.product(range(2), repeat=2):
        pair = found.isel(species_i=i, species_j=j)
        assert not pair.g.sel(r=slice(None, contacts[i, j])).any()
        near = pair.sel(r=slice(contacts[i, j], contacts[i, j] + 0.2))
        fit, covariance = np.polyfit(
            near.r - contacts[i, j], near.g_N, 2, w=1 / near.g_N_std, cov="unscaled"
        )
        assert abs(fit[-1] - pair.contact_N) < 4 * np.sqrt(covariance[-1, -1])


def test_pairs_are_added_to_a_finished_run_and_then_kept(tmp_path):
    settings = {"particles": 200, "collisions": 4e4, "output": tmp_path / "runs.csv"}
    first = simulate(2, [0.3, 0.5], **settings)
    again = simulate(2, [0.3, 0.5], pairs=tmp_path / "a.nc", **settings)
    assert [row["Z_N"] for row in again] == [row["Z_N"] for row in first]
    assert simulate(2, [0.3, 0.5], pairs=tmp_path / "b.nc", **settings) == again  # seconds too
    found = xr.load_dataset(tmp_path / "a.nc")
    assert found.identical(xr.load_dataset(tmp_path / "b.nc"))
    assert found.g.dims == ("state", "r")
    assert found.eta.values.tolist() == [0.3, 0.5]


@pytest.mark.parametrize(("d", "eta"), [(2, 0.55), (3, 0.4)])
def test_freud_reads_the_gsd_file_and_gets_the_same_g(tmp_path, d, eta):
    files = {"pairs": tmp_path / "g.nc", "save": tmp_path / "last.gsd"}
    simulate(d, eta, particles=400, collisions=3e4, equilibration=100, replicas=8, **files)
    ours = xr.load_dataset(files["pairs"]).sel(r=slice(1, 3))
    theirs = freud.density.RDF(bins=ours.r.size, r_min=1, r_max=3)
    with gsd.hoomd.open(files["save"]) as frames:
        assert len(frames) == 8
        for frame in frames:
            theirs.compute(frame, reset=False)
    assert 400 * sphere_volume(d) / theirs.box.volume == pytest.approx(eta, rel=1e-6)
    # freud counts each pair twice. Its eight frames are far noisier than our many.
    noise = np.sqrt(ours.g_N * theirs.rdf / (theirs.bin_counts / 2))
    assert np.mean(((theirs.rdf - ours.g_N) / noise) ** 2) < 1 + 4 * np.sqrt(2 / ours.r.size)


def test_freud_and_the_histogram_count_one_configuration_alike(tmp_path):
    settings = {"particles": 256, "collisions": 1e4, "equilibration": 100, **MIXTURE}
    settings["output"] = tmp_path / "runs.csv"
    simulate(3, 0.3, save=tmp_path / "last.gsd", **settings)
    simulate(3, 0.3, save=tmp_path / "last.nc", **settings)
    last = xr.load_dataset(tmp_path / "last.nc")
    unit = 2 / system(3, 0.3, 256, **MIXTURE).sizes[0]
    assert abs(np.linalg.det(last.cell)) == pytest.approx(2 * unit**3)
    bins = distances.Bins(0.0, 0.21 / unit, 20)
    ours = histogram(last.position.values / unit, np.zeros(256, "i4"), bins)
    with gsd.hoomd.open(tmp_path / "last.gsd") as (frame,):
        theirs = freud.density.RDF(bins=20, r_max=4.2).compute(frame)
        assert (frame.particles.diameter == last.diameter).all()
    assert (2 * ours[0, 0]).tolist() == theirs.bin_counts.tolist()


@pytest.mark.parametrize(
    ("d", "files", "reason"),
    [
        (4, {"save": "last.gsd"}, r"ends in \.nc"),
        (3, {"pairs": "g.csv"}, "netCDF"),
        (3, {"pairs": "one.nc", "save": "one.nc"}, "their own file"),
    ],
)
def test_a_wrong_file_is_refused_before_the_run(tmp_path, monkeypatch, d, files, reason):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(hscore.InputError, match=reason):
        simulate(d, 0.1, collisions=1e12, **files)


@pytest.mark.filterwarnings("ignore:the nearest")
def test_each_state_in_a_file_has_its_own_fractions_and_length(tmp_path):
    settings = {"equilibration": 100, "output": tmp_path / "runs.csv", **MIXTURE}
    settings["pairs"] = tmp_path / "g.nc"
    simulate(3, 0.3, particles=100, collisions=1e4, **settings)
    simulate(3, 0.3, particles=100, collisions=2e4, **settings)
    simulate(3, 0.3, particles=[100, 125], collisions=1e4, **settings)
    found = xr.load_dataset(tmp_path / "g.nc")
    assert found.fraction.values.tolist() == [[25 / 100, 75 / 100], [31 / 125, 94 / 125]]
    assert [one.split()[0] for one in found.target.values] == [
        "collisions=20000",
        "collisions=10000",
    ]
    assert found.r_bounds.dims == ("r", "bound")


@pytest.mark.parametrize(
    ("option", "name"),
    [("pairs", "archive.nc"), ("save", "text.nc"), ("save", "hoomd.gsd"), ("save", "text.gsd")],
)
def test_only_its_own_files_are_written_over(tmp_path, option, name):
    xr.Dataset({"Z": 1.0}).to_netcdf(tmp_path / "archive.nc")
    with gsd.hoomd.open(tmp_path / "hoomd.gsd", "w") as trajectory:
        trajectory.append(gsd.hoomd.Frame())
    for suffix in ("nc", "gsd"):
        (tmp_path / f"text.{suffix}").write_text("notes")
    with pytest.raises(hscore.FileError, match="left as it is"):
        simulate(3, 0.3, collisions=1e12, **{option: tmp_path / name})
    for _ in range(2):
        simulate(3, 0.3, particles=100, collisions=1e4, **{option: tmp_path / f"own-{name}"})
