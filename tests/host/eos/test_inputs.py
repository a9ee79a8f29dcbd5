"""What an equation of state takes and gives back, and how it travels."""

import copy
import pickle
import subprocess
import sys
import time
import tracemalloc

import dask.array
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import hscore
from hscore import _progress
from hscore._eos import sampling
from hscore.numerics import solve_increasing

Z = 3.973760932944607  # of Carnahan-Starling at η = 0.3


@pytest.fixture(scope="module")
def eos():
    return hscore.build("carnahan-starling", d=3)


def test_a_quantity_is_converted_or_refused(eos):
    units = pint.UnitRegistry()
    eta = np.array([0.0003]) * units("nm**3/angstrom**3")
    for given in (eta, eta[0], xr.DataArray(eta)):
        assert np.asarray(eos.compressibility_factor(given)) == pytest.approx(Z)
    with pytest.raises(hscore.InputError, match="not in pascal"):
        eos.packing_fraction(3 * units.Pa)


def test_pandas_labels_are_kept(eos):
    eta = pd.Series([0.3, 0.0], index=["dense", "empty"])
    assert eos.compressibility_factor(eta).to_dict() == pytest.approx({"dense": Z, "empty": 1})
    assert eos.uncertainty("pressure", eta).index.equals(eta.index)
    assert eos.compressibility_factor(eta.to_frame("a")).loc["dense", "a"] == pytest.approx(Z)


def test_a_dask_array_stays_lazy(eos):
    reads = []
    lazy = dask.array.full(4, 0.3, chunks=2).map_blocks(
        lambda block: reads.append(1) or block, meta=np.empty(0)
    )
    eta = xr.DataArray(lazy, {"run": range(4)})
    z, back = eos.compressibility_factor(eta), eos.packing_fraction(eos.pressure(eta))
    assert not reads
    assert z.sel(run=3).values == pytest.approx(Z)
    assert back.values == pytest.approx(0.3)


def test_a_copy_outlives_its_method():
    def register(b2):
        method = hscore.Method("mine", lambda series: hscore.Formula(lambda e: 1 + b2 * e), terms=0)
        hscore.register(method)
        return method

    register(4)
    eos = hscore.build("mine", d=3)
    later = register(5)
    try:
        twins = [copy.copy(eos), copy.deepcopy(eos), pickle.loads(pickle.dumps(eos))]
    finally:
        hscore.unregister(later)
    assert [twin.compressibility_factor(0.5) for twin in twins] == [3, 3, 3]


SCRIPT = """
import concurrent.futures, multiprocessing, hscore
if __name__ == "__main__":
    hscore.register(hscore.Method("mine", lambda s: hscore.Formula(lambda e: 1 + s[2] * e)))
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, context) as pool:
        print(pool.submit(hscore.build("mine", d=3).compressibility_factor, 0.5).result())
"""


def test_a_scripts_method_reaches_a_spawned_worker(tmp_path):
    (tmp_path / "run.py").write_text(SCRIPT)
    assert float(subprocess.check_output([sys.executable, tmp_path / "run.py"], timeout=120)) == 3


def test_batches_bound_the_memory_and_change_no_result(monkeypatch):
    def measure():
        eos = hscore.build("pade", d=3)
        tracemalloc.start()
        bars = [*eos.uncertainty("excess_free_energy", [0.2, 0.4], samples=20_000)]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return [*bars, eos.uncertainty("radius_of_convergence", samples=20_000)], peak

    whole, most = measure()
    monkeypatch.setattr(sampling, "_BATCH", 2000)
    batched, less = measure()
    assert batched == pytest.approx(whole, rel=1e-6)
    assert less < most / 3


def test_too_much_work_is_refused_before_any_is_done(monkeypatch):
    eos = hscore.build("pade", d=3)
    monkeypatch.setattr(sampling, "draw", lambda *arguments: pytest.fail("samples were drawn"))
    for request in (eos.failed_share, lambda *at, **more: eos.uncertainty("pressure", *at, **more)):
        with pytest.raises(hscore.InputError, match="limit"):
            request(np.zeros(10**4), samples=10**6)


def test_only_a_slow_loop_reports_progress(monkeypatch, capsys):
    assert list(_progress.with_progress(range(5), "quick")) == list(range(5))
    monkeypatch.setattr(time, "monotonic", iter(range(0, 100, 2)).__next__)
    list(_progress.with_progress(range(5), "slow"))
    assert capsys.readouterr().err == "slow: 1 of 5, about 16 s left\n"


@pytest.mark.parametrize(
    ("residual", "start", "zero"),
    [
        (lambda x: (np.exp(600 * x) - 2, 600 * np.exp(600 * x)), 0.99, np.log(2) / 600),
        (lambda x: (x + 1, 1 + 0 * x), 0.5, np.nan),
        (lambda x: (x - 0.3 + np.sign(x - 0.3 + 1e-17), 1 + 0 * x), 0.5, np.nan),
    ],
)
def test_the_solver_gives_a_zero_or_nan(residual, start, zero):
    found = solve_increasing(residual, np.array([start]), 0.0, 1.0)
    assert found == pytest.approx([zero], rel=1e-14, nan_ok=True)


def test_the_solver_is_not_fooled_by_short_steps_beside_a_pole():
    found = solve_increasing(
        lambda x: ((1 - x) ** -3 - 8, 3 * (1 - x) ** -4), np.array([1 - 1e-15]), 0.0, 1.0
    )
    assert not abs(found - 0.5) > 1e-14
