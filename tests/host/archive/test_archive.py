import concurrent.futures
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import hscore

FORMAT_1 = Path(__file__).parents[2] / "data/format-1.nc"


@pytest.fixture
def saved(small, tmp_path):
    hscore.save(small, tmp_path / "saved.nc")
    return tmp_path / "saved.nc"


def test_round_trip_and_plain_xarray(small, saved):
    xr.testing.assert_identical(hscore.load(saved), small)
    with xr.open_dataset(saved) as plain:
        assert plain["Z"].dims == plain["Z_std"].dims == ("method", "d", "point")
        assert plain["eta"].dims == ("d", "point")
        assert plain["Z"].encoding["zlib"]
        assert plain.attrs["hscore_format"] == 1
        for name, variable in plain.variables.items():
            assert variable.attrs["long_name"], name
            assert variable.dtype.kind in "UO" or variable.attrs["units"], name


def test_the_archive_describes_itself(small):
    assert small["b_known_source"].sel(d=3, n=12) == "zhang-lai-pettitt-2015"
    assert (
        "J. Chem. Phys. 132"
        in small["source_citation"].sel(source="bannerman-lue-woodcock-2010").item()
    )
    assert small["spec"].sel({"method": "pade"}) == "pade:num=3,den=3"
    assert hscore.__version__ in small["plugin_version"].sel(plugin="hscore:classic").item()
    cell = small.sel({"method": "tonks", "d": 3})
    assert (cell["status"], cell["message"]) == ("unsupported", "tonks is for d = 1, not d = 3")


def test_format_1_opens_whole(tmp_path):
    ours = hscore.load(FORMAT_1)
    with xr.open_dataset(FORMAT_1) as plain:
        assert len(plain.variables) > 80
        for name, variable in plain.variables.items():
            assert ours.variables[name].identical(variable.astype(ours[name].dtype)), name
    eta = ours["eta"].sel(d=3)
    z = ours["Z"].sel({"method": "carnahan-starling", "d": 3})
    assert z.values == pytest.approx(((1 + eta + eta**2 - eta**3) / (1 - eta) ** 3).values)
    hscore.report(ours, tmp_path / "old.html")
    assert "branch-point" in (tmp_path / "old.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("read", [hscore.load, xr.load_dataset])
def test_a_method_is_selected_as_an_approximant(small, saved, read):
    chosen = read(saved)["Z"].sel(approximant="branch-point")
    np.testing.assert_array_equal(chosen, small["Z"].isel(method=1))
    assert hscore.load(FORMAT_1)["uses"].sel(approximant="branch-point", d=3) == 7


def test_the_archive_follows_the_cf_conventions(small, tmp_path):
    runner = pytest.importorskip("compliance_checker.runner")
    rods = hscore.PairSimulation("rods", 1, 0.1, [1, 2, 3], [1.05, 1.0])
    pairs = hscore.compare("tonks", 1, simulations=rods, samples=0)
    structure = {name: pairs[name] for name in pairs if name.startswith(("pair_", "theory_"))}
    saved = tmp_path / "saved.nc"
    hscore.save(small.assign(structure), saved)
    runner.CheckSuite.load_all_available_checkers()
    passed, crashed = runner.ComplianceChecker.run_checker(str(saved), ["cf:1.8"], 0, "strict")
    assert passed
    assert not crashed


def test_complex_values_are_stored_as_two_parts(small, tmp_path):
    hscore.save(small.assign(extra=("d", [1 + 2j, 3j, np.nan])), tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as plain:
        assert plain["extra_imag"].values.tolist() == [2, 3, 0]
        assert "singularity_location_imag" in plain
    assert hscore.load(tmp_path / "a.nc")["extra"][0] == 1 + 2j


@pytest.mark.parametrize("read", [hscore.load, xr.load_dataset])
def test_labels_survive_load_concat_save(saved, read):
    label = "pade:num=4,den=5" + " / η" * 20
    first = read(saved)
    longer = first.isel(method=[0]).assign_coords(method=[label])
    hscore.save(xr.concat([first, longer], "method", data_vars="minimal"), saved)
    assert hscore.load(saved)["method"].values[-1] == label


@pytest.mark.parametrize("value", [True, None, {"a": 1}])
def test_a_failed_write_leaves_the_old_file(small, saved, value):
    before = saved.read_bytes()
    with pytest.raises(hscore.InputError, match="unchanged"):
        hscore.save(small.assign_attrs(bad=value), saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_killed_write_leaves_the_old_file(saved):
    before = saved.read_bytes()
    code = f"""
import hscore, resource, signal
results = hscore.load({str(saved)!r})
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))
hscore.save(results, {str(saved)!r})
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == -signal.SIGXFSZ
    assert saved.read_bytes() == before


def test_ctrl_c_while_saving_waits_for_the_library_and_leaves_the_old_file(
    small, saved, monkeypatch
):
    before, write, finished = saved.read_bytes(), xr.Dataset.to_netcdf, []

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        finished.append(write(*arguments, **options))

    monkeypatch.setattr(xr.Dataset, "to_netcdf", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        hscore.save(small.isel(d=[0]), saved)
    assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler
    assert finished
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_name_that_is_not_utf_8(small, tmp_path):
    path = tmp_path / os.fsdecode(b"r\xe9sultats") / os.fsdecode(b"\xff.nc")
    hscore.save(small, path)
    assert hscore.diff(hscore.load(path), small) == []


def test_overwriting_a_file_that_another_process_has_open(small, saved):
    code = f"import xarray; d = xarray.open_dataset({str(saved)!r}); print(flush=True); input()"
    code += "; print(d.Z.values.shape)"
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as reader:
        reader.stdout.readline()
        hscore.save(small.isel(d=[0]), saved)
        assert "(6, 3, 51)" in reader.communicate("\n")[0]
    assert hscore.load(saved).sizes["d"] == 1


def test_a_missing_folder_is_created_or_the_cause_named(small, saved):
    hscore.save(small, saved.parent / "a/b/c.nc")
    assert (saved.parent / "a/b/c.nc").exists()
    with pytest.raises(hscore.FileError, match=r"saved\.nc is a file"):
        hscore.save(small, saved / "c.nc")


def test_four_threads(small, tmp_path):
    def work(i):
        hscore.save(small, tmp_path / f"{i}.nc")
        return hscore.diff(hscore.load(tmp_path / f"{i}.nc"), small)

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8))) == [[]] * 8


def test_files_that_are_no_archive_get_a_clear_message(small, saved, tmp_path, cli):
    (tmp_path / "cut.nc").write_bytes(saved.read_bytes()[:50_000])
    (tmp_path / "text.nc").write_text("hello")
    xr.Dataset({"rain": ("time", [1.0])}).to_netcdf(tmp_path / "foreign.nc")
    hscore.save(small.assign_attrs(hscore_format=2), tmp_path / "newer.nc")
    messages = {
        "cut": "truncated",
        "text": "not a netCDF",
        "foreign": "not an hscore archive",
        "newer": "upgrade hscore",
        "absent": "No such file",
    }
    for name, message in messages.items():
        assert message in cli("report", f"{name}.nc", status=2).stderr


def test_the_same_run_twice_gives_no_difference(cli):
    for folder, seed in (("a", 0), ("b", 0), ("c", 1)):
        cli(
            "compare",
            "-d",
            "2,4",
            "-m",
            "pade",
            "-m",
            "consensus",
            "--samples",
            "50",
            "--seed",
            seed,
            "-o",
            folder,
        )
    assert "No difference" in cli("diff", "a/results.nc", "b/results.nc").stdout
    assert "Z_std" in cli("diff", "a/results.nc", "c/results.nc", status=1).stdout


def test_diff_says_what_changed_beyond_the_tolerance(small):
    changed = small.copy(deep=True)
    changed["Z"][0, 1, 7] *= 1 + 1e-6
    (row,) = hscore.diff(small, changed)
    assert (row["variable"], row["where"]) == ("Z", "method=pade, d=3, point=7")
    assert hscore.diff(small, changed, rtol=1e-5) == []
    for value in (np.nan, np.inf):
        changed["Z"][0, 1, 7] = value
        assert len(hscore.diff(small, changed, rtol=1e-5)) == 1
    fewer = hscore.diff(small, small.isel(method=slice(1, None)).drop_vars("b"))
    assert {(row["variable"], row["change"]) for row in fewer} == {
        ("method", "removed"),
        ("b", "removed"),
    }


def test_the_archived_landmark_is_the_one_that_was_used(register):
    register(hscore.Landmark("freezing", 3, 0.45))
    results = hscore.compare("pade", 3, samples=0).squeeze("d")
    assert results["landmark_eta"].sel(landmark="freezing") == results["eta"][-1]
