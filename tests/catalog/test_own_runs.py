"""What the manual promises of hscore's own simulations."""

import numpy as np
import pytest
from scipy import stats

import hscore
import hscore_catalog
from hscore_catalog.own import read_fluids
from hscore_catalog.tables import Table
from hscore_simulate import simulate

RUNS = list(Table(hscore_catalog.FOLDER / "runs/fluid.csv"))
DENSE = list(Table(hscore_catalog.FOLDER / "runs/dense.csv"))


@pytest.mark.parametrize("d", range(4, 10))
def test_each_fluid_is_covered_precisely(d):
    (data,) = hscore.simulations(d)
    inside = data.eta <= hscore.fluid_range(d)
    assert data.stable == inside.tolist()
    assert inside.sum() >= 7
    assert (~inside).sum() >= 2
    is_dense = np.isin(data.eta, [run.number("eta") for run in DENSE if run.count("d") == d])
    assert np.all((data.Z_std <= 2e-4 * data.Z) | is_dense)
    assert "not been refereed" in data.note


@pytest.mark.parametrize("d", range(4, 10))
def test_three_sizes_agree_at_the_top_of_the_fluid(d):
    top = max(run.number("eta") for run in RUNS if run.count("d") == d)
    runs = [run for run in RUNS if (run.count("d"), run.number("eta")) == (d, top)]
    z, error = np.array([[run.number("Z"), run.number("Z_std")] for run in runs]).T
    assert len({run.count("N") for run in runs}) >= 3
    chi_squared = np.sum(((z - np.average(z, weights=error**-2)) / error) ** 2)
    assert chi_squared < stats.chi2.isf(0.0027, len(runs) - 1)


@pytest.mark.parametrize("d", range(4, 10))
def test_the_lowest_density_follows_the_virial_series(d):
    (data,) = hscore.simulations(d)
    # The series itself barely converges here, but its Padé approximants agree to 1e-6.
    series = hscore.build("pade:num=4,den=4", d).compressibility_factor(data.eta[0])
    assert abs(data.Z[0] - series) < 3.5 * data.Z_std[0]


def test_a_stored_run_can_be_made_again():
    """Bit for bit on the processor that made it. Another may round a power differently."""
    run = next(one for one in RUNS if one.count("d") == 4)
    target = {k: float(v) for k, v in (part.split("=") for part in run.text("target").split())}
    (row,) = simulate(
        4, run.number("eta"), particles=run.count("N"), seed=run.count("seed"), **target
    )
    assert abs(row["Z_N"] - run.number("Z_N")) < 5 * run.number("Z_N_std")


def test_the_mixtures_span_two_to_five_dimensions():
    states = hscore.installed(hscore.MixtureSimulation)
    assert len(states) >= 12
    assert {(one.d, len(one.diameters)) for one in states} == {
        (d, n) for d in range(2, 6) for n in (2, 3)
    }


def pooled_start(d, eta, start):
    wanted = (d, eta, start)
    runs = [
        run for run in DENSE if (run.count("d"), run.number("eta"), run.text("start")) == wanted
    ]
    z, error = np.array([[run.number("Z_N"), run.number("Z_N_std")] for run in runs]).T
    return np.average(z, weights=error**-2), np.sum(error**-2) ** -0.5


def test_the_dense_fluids_two_starts_agree():
    """Within the errors that the manual allows there, twice the stated, and with no common sign."""
    pulls = []
    for d, eta in {(run.count("d"), run.number("eta")) for run in DENSE}:
        (pushed, one), (grown, other) = (pooled_start(d, eta, x) for x in ("fluid", "grow"))
        pulls.append((pushed - grown) / np.hypot(one, other))
    assert len(pulls) == 18
    assert np.mean(np.square(pulls)) < 2**2
    assert stats.ttest_1samp(pulls, 0).pvalue > 0.0027


def test_the_dense_fluids_errors_are_widened_by_its_scatter(tmp_path):
    head = (hscore_catalog.FOLDER / "runs/dense.csv").read_text().splitlines()[:4]
    columns = "d,eta,N,Z,Z_std,Z_N,Z_N_std,ensemble_shift_std,cell_shift_std,diameters,fractions"
    rows = [f"4,0.3,1000,{z},0.01,{z},0.01,0,0,1,1," for z in (20, 20.06)]
    for name in ("fluid", "past-the-fluid", "dense"):
        (tmp_path / f"{name}.csv").write_text("\n".join([*head, f"{columns},flags", *rows]))
    (data,) = read_fluids(tmp_path, {})
    assert data.Z_std == pytest.approx([0.01 / 2**0.5] * 2 + [0.03])
