import collections
import csv
import json
from pathlib import Path

import numpy as np
import pytest

import hscore
from hscore.numerics import multiply, pade


def test_all_five_papers_reproduce(cli, tmp_path):
    rows = json.loads(cli("reproduce", "--format", "json").stdout)
    assert {row["verdict"] for row in rows} == {"agrees", "discrepancy"}
    counts = collections.Counter((row["paper"], row["category"]) for row in rows)
    manual = (Path(__file__).parents[2] / "docs/discrepancies.md").read_text(encoding="utf-8")
    papers = {row["paper"] for row in rows}
    assert len(papers) == 5
    for paper in papers:
        numbers = [counts[paper, c] for c in ("reproduced", "input", "explained", "unexplained")]
        assert "| `{}` | {} | {} | {} | {} |".format(paper, *numbers) in manual
    copied = [row for row in rows if row["item"].endswith((", simulation", "expected residue"))]
    assert {row["category"] for row in copied} == {"input"}
    assert all(row["reason"] for row in rows if row["verdict"] == "discrepancy")
    assert "Fig. 3" in (tmp_path / "results/reproduction.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("paper", "source", "d"),
    [
        ("santos-lopez-de-haro-2009", "clisby-mccoy-2006", 7),
        ("wang-ma-2010", "wang-ma-2010", 3),
        ("alexanian-1985", "alexanian-1985", 2),
        ("bonneville", "bonneville", 3),
        ("santos-lopez-de-haro-yuste-1995", "santos-lopez-de-haro-yuste-1995", 2),
    ],
)
def test_a_spoilt_coefficient_fails(monkeypatch, paper, source, d):
    (table,) = (
        s.coefficients(d) for s in hscore.installed(hscore.CoefficientSource) if s.name == source
    )
    monkeypatch.setitem(table, 6, (table[6][0] * 1.001, table[6][1]))
    assert "fails" in {row["verdict"] for row in hscore.reproduce(paper)}


def crash():
    yield "x", 1.0
    raise ZeroDivisionError("late")


@pytest.mark.parametrize(
    ("table", "compute", "failures"),
    [
        ("x,1\ny,2", crash, [("y", "not computed: ZeroDivisionError: late")]),
        ("x,1", crash, [("its computation runs to the end", "ZeroDivisionError: late")]),
        ("x,1", lambda: [("x", 1), ("y", 2)], [("y", "computed, but it has no printed row")]),
        ("x,1", lambda: [("x", 2), ("x", 1)], [("x", "computed more than once")]),
        ("x,1\nx,1", lambda: [("x", 1)], [("x", "it has more than one printed row")]),
    ],
)
def test_faults_in_the_bookkeeping_fail(register, tmp_path, table, compute, failures):
    (tmp_path / "printed.csv").write_text(f"item,printed\n{table}")
    register(hscore.Reproduction("mine", tmp_path / "printed.csv", compute))
    rows = hscore.reproduce("mine")
    assert rows[0]["category"] == "reproduced"
    assert [(row["item"], row["reason"]) for row in rows if row["verdict"] == "fails"] == failures


def alexanian_printed(equation):
    """The values of one of the paper's equations, and half the last digit of each."""
    (paper,) = (one for one in hscore.installed("papers") if one.name == "alexanian-1985")
    rows = csv.reader(paper.printed.read_text().splitlines())
    texts = [row[1] for row in rows if row[0].startswith(f"Eq. ({equation})")]
    halves = [0.5 * 10.0 ** -len(text.partition(".")[2]) for text in texts]
    return np.array(texts, dtype=float), np.array(halves)


@pytest.mark.parametrize(("d", "equation", "first_pade"), [(2, "A9", "B3"), (3, "A11", "B6")])
def test_rounded_inputs_explain_alexanians_c3_to_c5_and_no_more(d, equation, first_pade):
    rounded = hscore.virial_series(d, "alexanian-1985").reduced.round(5)
    series = hscore.VirialSeries(d, rounded, convention="reduced")
    found = hscore.build("alexanian", series=series).parameters
    printed, half_digit = alexanian_printed(equation)
    agrees = abs([found[f"C{j}"] for j in range(2, 9)] - printed) <= half_digit
    assert agrees.tolist() == [True] * 4 + [False] * 3
    found = hscore.build("alexanian:order=1", series=series).parameters
    printed, half_digit = alexanian_printed(first_pade)
    assert (abs([found["A"], found["B"]] - printed) <= half_digit).all()


@pytest.mark.parametrize(
    ("d", "equation", "implied", "pole"),
    [(2, "A9", [0.19892, 0.11485], (0.926, 2.48)), (3, "A11", [0.03894, 0.01376], (0.815, 3.34))],
)
def test_the_inputs_that_alexanians_printed_c_imply(d, equation, implied, pole):
    c, reduced = alexanian_printed(equation)[0], [0, 1]
    for n in range(2, 9):  # Eqs. (A1) to (A7)
        power, total = reduced, 0
        for value in c:
            power = multiply(power, reduced, n + 1)
            total += value * power[n]
        reduced = [*reduced, total / (n - 1)]
    assert reduced[6:8] == pytest.approx(implied, abs=5e-6)
    series = hscore.VirialSeries(d, reduced[1:], convention="reduced")
    found = hscore.build("alexanian", series=series).parameters
    ratio = found["eta_c"] / hscore.landmark(d, "close_packing")
    assert (round(ratio, 3), round(found["R"], 2)) == pole


@pytest.mark.parametrize(
    ("source", "equation", "order"),
    [("A9", "B4", 2), ("A9", "B5", 3), ("A11", "B7", 2), ("A11", "B8", 3)],
)
def test_alexanians_pade_coefficients_follow_from_his_printed_c(source, equation, order):
    def letters(c):
        return np.transpose(pade(c, order, order))[1:].ravel()

    c, half_digit = alexanian_printed(source)
    half_digit[:3] = 0  # C_2 to C_4 are exact for inputs of five decimals
    allowed = sum(abs(letters(c + step) - letters(c)) for step in np.diag(half_digit))
    printed, own_rounding = alexanian_printed(equation)
    assert (abs(letters(c) - printed) <= allowed + own_rounding).all()


@pytest.mark.parametrize(("d", "printed"), [(2, 0.039905), (3, 0.024437)])
def test_alexanians_least_radius_follows_from_the_cut_constant(d, printed):
    assert round(0.14476 / 2**d / hscore.landmark(d, "close_packing"), 6) == printed


@pytest.mark.parametrize(
    ("degree", "simulation", "coefficients"),
    [(3, -0.95963, -1.01880), (4, -0.72149, -0.64701), (5, 0.32023, 0.35242),
     (6, 0.17387, 0.19111), (7, -0.06983, -0.02985), (8, 0.42243, 0.56120)],
)  # fmt: skip
def test_wang_ma_minimax(degree, simulation, coefficients):
    for fit, expected in (("simulation", simulation), ("coefficients", coefficients)):
        eos = hscore.build("wang-ma", d=3, degree=degree, fit=fit, source="clisby-mccoy-2006")
        assert eos.parameters[f"a{degree}"] == pytest.approx(expected, abs=5e-6)
        assert (eos.fitted, eos.uses) == ((True, degree) if fit == "simulation" else (False, 10))


@pytest.mark.parametrize(
    ("rcp", "transition"),
    [(2 / np.pi, 0.523032), (0.64, 0.538216), (0.644, 0.553099), (0.648, 0.566470)],
)
def test_glass_transition(rcp, transition):
    eos = hscore.build("bonneville-glass", d=3, rcp=rcp)
    assert eos.parameters["transition"] == pytest.approx(transition, abs=5e-7)
    assert eos.compressibility_factor(0.999 * rcp) == pytest.approx(2765)


def test_a_glass_that_never_crosses_is_refused():
    with pytest.raises(hscore.BuildError, match="never rises"):
        hscore.build("bonneville-glass:residue=9", d=3)


def test_a_glass_alone_has_no_free_energy():
    with pytest.warns(hscore.DomainWarning, match="ideal gas"):
        assert np.isnan(hscore.build("speedy-glass", d=3).excess_free_energy(0.6))
