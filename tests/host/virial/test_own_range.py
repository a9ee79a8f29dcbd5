"""A series of another model gets none of the spheres' landmarks."""

import numpy as np
import pytest
from click.testing import CliRunner

import hscore
from hscore._cli.app import app

SQUARES = [1, 5 / 2, 13 / 3, 17 / 4, -19 / 5, -175 / 6, -503 / 7, -695 / 8, 373 / 9]
SERIES = hscore.VirialSeries(2, SQUARES, [0] * 9, eta_max=0.36)


def exact_state(activity, width=12):
    """η and Z of hard squares, from the transfer matrix of a strip that is closed to a ring."""
    rows = np.array([r for r in range(2**width) if not r & (r << 1 | r >> width - 1) % 2**width])
    counts = np.array([row.bit_count() for row in rows.tolist()])
    weights = activity ** (counts / 2)
    values, vectors = np.linalg.eigh(np.outer(weights, weights) * (rows & rows[:, None] == 0))
    eta = vectors[:, -1] ** 2 @ counts / width
    return eta, np.log(values[-1]) / width / eta


def test_the_consensus_of_hard_squares_covers_the_transfer_matrix():
    eos, (eta, z) = hscore.build("consensus", series=SERIES), exact_state(1.0)
    bar = eos.uncertainty("compressibility_factor", eta)
    assert abs(eos.compressibility_factor(eta) - z) < 2 * bar < 0.01 * z
    assert (eos.valid, eos.notes) == ((0, 0.36), ())


def test_methods_that_need_the_spheres_data_are_refused():
    for spec in (
        "reference",
        "baram-luban",
        "bonneville:fit=coefficients",
        "wang-ma:fit=least-squares",
    ):
        with pytest.raises(hscore.UnsupportedError):
            hscore.build(spec, series=SERIES)


def test_a_comparison_holds_no_data_of_disks():
    eos = hscore.build("virial", series=SERIES)
    for results in (
        hscore.compare("virial", series=SERIES, samples=0),
        hscore.compare(eos, samples=0),
    ):
        assert results.eta.max() == results.fluid_end.item() == 0.36
        assert not {"sim_eta", "landmark_eta", "mixture_eta"} & {*results.variables}
        assert results.diagnostic_errors.item() == ""


def test_eval_and_export_state_its_range(tmp_path):
    path = tmp_path / "squares.csv"
    path.write_text("n,b_n,error\n" + "".join(f"{n},{b},0\n" for n, b in enumerate(SQUARES, 1)))
    given = [
        "virial",
        "-d",
        "2",
        "--coefficients",
        str(path),
        "--convention",
        "b",
        "--eta-max",
        "0.36",
    ]
    table = CliRunner().invoke(app, ["eval", *given, "--eta", "0.75"]).output
    code = CliRunner().invoke(app, ["export", *given, "--to", "python"]).output
    assert "past the series' range" in table
    assert "eta <= 0.36" in code
    assert "freez" not in table + code


@pytest.mark.parametrize("eta_max", [0, 1, float("nan"), "0.3"])
def test_the_range_must_be_one_of_packing_fractions(eta_max):
    with pytest.raises(hscore.InputError, match="eta_max must lie between"):
        hscore.VirialSeries(2, SQUARES, eta_max=eta_max)


@pytest.mark.parametrize(
    "use",
    [
        lambda eos: hscore.mixture(eos, diameters=[1, 2], fractions=[0.5, 0.5]),
        lambda eos: hscore.check(hscore.Simulation("run", 2, [0.2], [1.7], [0.01]), reference=eos),
        lambda eos: hscore.coexistence(eos, eos),
    ],
)
def test_what_assumes_spheres_is_refused(use):
    with pytest.raises(hscore.UnsupportedError, match=r"hard spheres, but virial .* η = 0.36"):
        use(hscore.build("virial", series=SERIES))
