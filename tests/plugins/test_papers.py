import collections
import json

import numpy as np
import pytest

import hscore


def test_all_five_papers_reproduce(cli, tmp_path):
    rows = json.loads(cli("reproduce", "--format", "json").stdout)
    verdicts = collections.Counter(row["verdict"] for row in rows)
    assert verdicts["agrees"] > 500
    assert not verdicts["fails"]
    assert len({row["paper"] for row in rows}) == 5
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


def test_a_paper_that_raises_fails_with_the_reason(register):
    printed = hscore.installed(hscore.Reproduction)[0].printed
    register(hscore.Reproduction("broken", printed, lambda: [("x", 1 / 0)]))
    assert {(row["verdict"], row["reason"]) for row in hscore.reproduce("broken")} == {
        ("fails", "not computed: ZeroDivisionError: division by zero")
    }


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
