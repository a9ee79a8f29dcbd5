import json

import numpy as np
import pytest
from click.testing import CliRunner

import hscore
from fitted import LINEAR, runs, solved
from hscore._cli.app import app


@pytest.fixture
def fit(register):
    register(LINEAR)
    return lambda *arguments: CliRunner().invoke(
        app, ["fit", *map(str, arguments)], catch_exceptions=False
    )


def test_a_users_file_is_fitted_within_the_range(fit, tmp_path):
    data, path = runs(), tmp_path / "runs.csv"
    table = np.array([data.eta, data.Z, data.Z_std])
    np.savetxt(path, table.T, delimiter=",", header="eta,Z,Z_std", comments="")
    done = fit("linear", "-d", 3, "--simulation", path, "--range", "0.15:", "--format", "json")
    rows = json.loads(done.output[done.output.index("[\n") :])
    found = {(row["quantity"], row["of"]): row["value"] for row in rows}
    values, covariance, chi_squared = solved(*table[:, data.eta > 0.15])
    assert [found["constant", "a"], found["constant", "b"]] == pytest.approx(values, rel=1e-6)
    correlation = covariance[0, 1] / np.sqrt(np.prod(np.diag(covariance)))
    assert found["correlation", "a b"] == pytest.approx(correlation)
    assert found["chi_squared", ""] == pytest.approx(chi_squared)
    residuals = [row["value"] for row in rows if row["quantity"] == "residual"]
    assert np.sum(np.square(residuals)) == pytest.approx(chi_squared)
    assert found["held_out_error", ""] > found["fitted_error", ""]


def test_the_table_says_all_that_a_fit_is_judged_by(fit):
    text = fit("linear", "-d", 3, "--fit-coefficients", 6).output
    for part in ("with b", "χ² = ", "in standard errors", "b_6", "left out in turn", "widened"):
        assert part in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pade", "-d", 3], "no constants to fit"),
        (["linear:a=1,b=2", "-d", 3], "holds all its constants"),
        (["bonneville", "-d", 3], "try bonneville:fit=least-squares"),
        (["reference", "-d", 1], "no simulations at d = 1"),
        (["linear"], "give the dimension"),
        (["linear", "-d", 3, "--range", "0.4"], "LOWEST:HIGHEST"),
        (["linear", "-d", 3, "--particles", 500], "needs --simulation"),
        (["linear", "-d", 3, "--eta-max", 0.3], "needs --coefficients"),
    ],
)
def test_bad_input_is_named(fit, arguments, message):
    with pytest.raises(hscore.InputError, match=message):
        fit(*arguments)
