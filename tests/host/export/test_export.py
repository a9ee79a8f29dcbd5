"""Exported Python, C and Fortran, run and compared with the library."""

import numpy as np
import pytest
from scipy import special

import hscore
from exported import LANGUAGES, run

HOSTILE = 'x */ y \\\nraise SystemExit # ??/\r\0 """ & López 王 ／＊ ＊／'


def assert_agreement(equations, language, folder):
    fractions = np.array([0, 1e-17, 1e-12, 1e-5, 0.01, 0.03, 0.2, 0.3, 0.6, 0.9, -1, 1])
    points = [
        np.append(
            eos.domain_start + (eos.domain_end - eos.domain_start) * fractions, [0.5, 0.50001]
        )
        for eos in equations
    ]
    exports = [
        (hscore.export(eos, language), "compressibility_factor", eta)
        for eos, eta in zip(equations, points, strict=True)
    ]
    for eos, eta, z in zip(equations, points, run(exports, language, folder), strict=True):
        with pytest.warns(hscore.DomainWarning):
            expected = eos.compressibility_factor(eta)
        assert z == pytest.approx(expected, rel=1e-11, nan_ok=True), eos.spec


@pytest.fixture(scope="module")
def closed_forms():
    found = []
    for method in hscore.installed(hscore.Method):
        for d in {min(method.dimensions or [3]), max(method.dimensions or [6])}:
            try:
                eos = hscore.build(method.name, d=d)
            except hscore.UnsupportedError:
                continue
            if isinstance(eos.form, hscore.Rational | hscore.Formula | hscore.FreeEnergy):
                found.append(eos)
    others = [("virial:terms=200", 1), ("virial:terms=1", 3), ("algebraic", 3)]
    return found + [hscore.build(spec, d=d) for spec, d in others]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_closed_form_agrees_with_the_library(closed_forms, language, tmp_path):
    assert len(closed_forms) > 35
    assert_agreement(closed_forms, language, tmp_path)


def in_place(e):
    e /= 0.8
    return 1 / (1 - e)


HABITS = [
    lambda x: 1 - (x - (-x) ** 2) / -(2 - x) + 2.0**-x * np.expm1(x),
    lambda x: 1 - np.arctan(x) / (1 + x) ** -1.5,
    lambda e: np.where((e > 0.1) & (e < 0.2), 1 + 5 * e, 1 + 4 * e),
    lambda e: np.where(~(e > 0.1) | (e >= 0.4) ^ (e > 0.6), 1 + 4 * e, 1 + 5 * e),
    lambda e: np.where(e < 0.9, 1 / (1 - e), np.inf) + np.where(e != 0.95, 0, np.nan),
    lambda e: 1 + 4 * e + (e > 0.2) * (e - 0.2) ** 2,
    lambda e: np.where(e == 0, np.ones_like(e), -np.log(1 - e) / e),
    lambda e: 1 + np.clip(e, 0.0, 0.4) + abs(e - 0.3) * e + np.maximum(e, 0.2) * np.tanh(e),
    lambda e: 1 + np.log1p(40 * e) - np.log1p(-e),
    lambda e: 1 + np.arcsinh(e) + np.arctanh(e) + np.sinh(e) * np.log10(2 + e),
    lambda e: (1 - (2 * e) ** 3) / (1 - 2 * e),
    lambda e: 1 + special.erf(e) + e * special.gamma(1 + e) + special.gammaln(1 + e) ** 2,
    lambda e: sum(e**k for k in range(300)),
    lambda e: 2 / (1 + e) ** -1 - 1 + np.sum([e**k for k in (2, 3)], axis=0) + np.cbrt(1 + e) * e,
    in_place,
]  # fmt: skip


@pytest.fixture
def built(register):
    def build(form, citation=""):
        register(hscore.Method("mine", lambda series: form, citation=citation, terms=0))
        return hscore.build("mine", d=3)

    return build


@pytest.mark.parametrize("language", LANGUAGES)
def test_third_parties_formulas_and_citations(built, language, tmp_path):
    forms = [
        *map(hscore.Formula, HABITS),
        hscore.FreeEnergy(lambda e: 3 * e / (1 - e) - np.log1p(-e)),
        hscore.Formula(lambda e: 3 / (1 - e / 0.74) + 1 / (e - 0.4), anchor=(0.6, 7.0)),
    ]
    assert_agreement([built(form, HOSTILE) for form in forms], language, tmp_path)


@pytest.mark.parametrize(
    ("function", "name"),
    [
        (lambda e: special.hyp2f1(1, 2, 3, e), "hyp2f1"),
        (lambda e: 1 + special.lambertw(e).real, "lambertw"),
        (lambda e: special.iv(0, e) * special.zeta(2, 1 + e) / special.zeta(2), "iv"),
    ],
)
def test_a_special_function_that_a_language_lacks_becomes_polynomials(
    built, function, name, tmp_path
):
    eos, eta = built(hscore.Formula(function)), np.linspace(0, 0.7, 15)
    assert f"scipy.special.{name}" in hscore.export(eos, "python")
    assert_agreement([eos], "python", tmp_path)
    for language in ("c", "fortran"):
        source = hscore.export(eos, language)
        assert "polynomial approximation" in source
        (z,) = run([(source, "compressibility_factor", eta)], language, tmp_path)
        assert z == pytest.approx(function(eta), rel=1e-10)


@pytest.mark.parametrize("language", ["python", "latex"])
def test_a_formula_that_is_not_the_equations_z_is_refused(built, language):
    class Stale(hscore.Formula):
        def closed_form(self, eta, *, typeset=False):
            return 1 + 3 * eta

    with pytest.raises(hscore.UnsupportedError, match="its formula gives"):
        hscore.export(built(Stale(lambda e: 1 + 4 * e)), language)


def test_code_written_to_a_legacy_code_page_runs(cli):
    code = cli("export", "branch-point", "-d", "3", "--to", "python", PYTHONIOENCODING="cp1252")
    assert "Lopez de Haro" in code.stdout
    exec(code.stdout.encode("cp1252"), namespace := {})
    assert namespace["compressibility_factor"](0) == 1
