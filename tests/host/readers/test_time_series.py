"""Rows that follow a run in time."""

import io
import math

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binom

import hscore
from hscore._numerics.averaging import average, is_running_mean, samples_of

ETA = math.pi / 12  # at the density 0.5


def read(text, d=3, **options):
    return hscore.read_simulation(io.StringIO(text), d, **options)


def noise(count, memory, seed):
    """Of unit innovations, so that the error of its mean is 1/((1 - memory) sqrt(count))."""
    steps = np.random.default_rng(seed).standard_normal(count + 200)
    return lfilter([1], [1, -memory], steps)[200:]


@pytest.mark.parametrize("memory", [0, 0.9])
def test_the_error_is_the_true_one_and_seldom_a_false_drift(memory):
    results = [average(3 + noise(4000, memory, seed)) for seed in range(100)]
    true = 1 / ((1 - memory) * math.sqrt(4000))
    # Each estimate scatters by about 15 %, and the bend of the spectrum biases it by about 5 %.
    assert np.mean([one.error for one in results]) == pytest.approx(true, rel=0.1)
    assert sum(one.drift != 0 for one in results) <= 2


def log(pressures, first_step=0):
    rows = "".join(f"{first_step + 100 * i} 1.5 {1.5 * p} 8000\n" for i, p in enumerate(pressures))
    return (
        "fix 1 all nvt temp 1.5 1.5 0.1\nthermo_style custom step temp press vol\n"
        "Per MPI rank memory allocation (min/avg/max) = 2.7 | 2.7 | 2.7 Mbytes\n"
        f"Step Temp Press Volume\n{rows}"
        "Loop time of 1.2 on 1 procs for 200 steps with 4000 atoms\n\n"
        "Section | min time | avg time\nPair | 0.79 | 0.79\n\nHistogram: 1 0 0 0 0 0\n"
    )


STEADY = 1.635 + 0.01 * noise(1000, 0.8, 0)
SETTLING = STEADY + 0.5 * np.exp(-np.arange(1000) / 30)


def test_a_thermo_block_is_averaged():
    found = read(log(STEADY))
    assert (*found.eta, *found.Z, *found.particles) == pytest.approx((ETA, 2 * STEADY.mean(), 4000))
    assert found.Z_std == pytest.approx([0.1 / math.sqrt(1000)], rel=0.4)
    alone = read("pressure\n" + "\n".join(map(str, STEADY)), density=0.5)
    assert (*alone.Z, *alone.Z_std) == pytest.approx((*found.Z, *found.Z_std))


def test_a_drift_is_reported_and_the_start_can_be_left_out():
    with pytest.warns(hscore.HscoreWarning, match="Z drifts"):
        assert np.isnan(read(log(SETTLING)).Z_std)
    assert pytest.approx([2 * SETTLING[300:].mean()]) == read(log(SETTLING), discard=0.3).Z


def test_a_short_series_has_no_error():
    with pytest.warns(hscore.HscoreWarning, match="too short"):
        found = read(log([1.6347, 1.6349]))
    assert (*found.Z, *found.Z_std) == pytest.approx((3.2696, math.nan), nan_ok=True)


def test_two_runs_at_one_state_are_not_mixed():
    text = log(SETTLING[:50]) + log(STEADY, first_step=4900)
    with pytest.raises(hscore.InputError, match=r"several runs.*block 1.*block 2"):
        read(text)
    assert pytest.approx([2 * STEADY.mean()]) == read(text, block=2).Z


def test_results_with_a_run_length_are_no_series():
    assert len(read("rho,Z,steps\n0.5,3.26,1000\n0.5,3.27,1000").Z) == 2


@pytest.mark.parametrize(("rows", "memory"), [(30, 0.2), (60, 0.4), (100, 0.8), (300, 0.75)])
def test_a_correct_series_fails_no_more_often_than_promised(rows, memory):
    count = 10_000
    kicks = np.random.default_rng(5).standard_normal((count, rows + 50))
    result = average(lfilter([1], [1, -memory], kicks)[:, 50:])
    failures = np.sum(abs(result.mean) > 3.205 * result.safe_error())  # a lone point's limit
    assert failures <= binom.isf(1e-3, count, 0.0027)


def test_a_slow_process_under_noise_keeps_the_rate_in_a_long_series():
    count, rng = 3000, np.random.default_rng(6)
    slow = lfilter([1], [1, -0.96], rng.standard_normal((count, 800)))[:, 200:]
    result = average(slow + 2 * rng.standard_normal(slow.shape))
    assert np.sum(abs(result.mean) > 3.205 * result.safe_error()) <= binom.isf(1e-3, count, 0.0027)


def test_a_dozen_independent_samples_can_show_a_gross_fault():
    result = average(np.array([noise(100, 0.75, seed) for seed in range(200)]))
    fault = 20 / math.sqrt(1 - 0.75**2)  # so many times the scatter of the rows
    assert np.mean(fault > 3.205 * result.safe_error()) > 0.5


def test_a_running_mean_is_told_from_a_plain_series():
    plain = np.array([noise(200, 0.5, seed) for seed in range(200)])
    running = np.cumsum(plain, axis=1) / np.arange(1, 201)
    assert is_running_mean(running).all()
    assert not is_running_mean(plain).any()
    assert not is_running_mean(SETTLING)
    assert samples_of(running) == pytest.approx(plain)


def series(pressures, end=""):
    return "step P\n" + "".join(f"{i} {p:.9f}\n" for i, p in enumerate(pressures)) + end


def test_a_running_mean_gives_the_result_of_its_samples():
    plain = read(series(STEADY), density=0.5)
    running = read(series(np.cumsum(STEADY) / np.arange(1, 1001)), density=0.5)
    assert (*running.Z, *running.Z_std) == pytest.approx((*plain.Z, *plain.Z_std), rel=1e-4)


def test_a_series_within_its_correlation_time_is_undecided():
    with pytest.warns(hscore.HscoreWarning):
        found = read(series(1.635 + 0.01 * noise(200, 0.99, 0)), density=0.5)
    assert hscore.check(found, "carnahan-starling").verdict == "undecided"


@pytest.mark.parametrize("end", ["1000", "1000 1.", "1000 1.63e", "1000\n"])
def test_a_half_written_line_is_left_out(end):
    with pytest.warns(hscore.HscoreWarning, match="line 1002: left out.*half written"):
        assert pytest.approx([2 * STEADY.mean()]) == read(series(STEADY, end), density=0.5).Z


def test_a_whole_last_line_needs_no_line_break():
    assert pytest.approx([2 * STEADY.mean()]) == read(series(STEADY).rstrip(), density=0.5).Z


def test_nor_does_one_that_ends_with_a_word():
    text = "step P stage\n" + "\n".join(f"{i} {p} run" for i, p in enumerate(STEADY))
    assert pytest.approx([2 * STEADY.mean()]) == read(text, density=0.5).Z


def test_rows_with_no_pressure_are_left_out_unless_they_end_the_series():
    with pytest.warns(hscore.HscoreWarning, match="line 2: left out"):
        assert (
            pytest.approx([2 * STEADY.mean()]) == read(series([math.nan, *STEADY]), density=0.5).Z
        )
    with pytest.raises(hscore.InputError, match="line 1002"):
        read(series([*STEADY, math.nan]), density=0.5)
