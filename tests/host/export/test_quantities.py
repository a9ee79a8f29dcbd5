"""Every quantity of every method, held to what the export's own comments say."""

import re
import shutil
import subprocess

import mpmath as mp
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import hscore
from building import built, carnahan_starling, hansen_goos
from exported import LANGUAGES, run
from fitted import LINEAR, runs
from hscore._cli.export import export as command
from hscore._export.quantities import QUANTITIES

MODELLERS = ["pressure", "pressure_derivative", "excess_free_energy", "excess_chemical_potential"]
ETA = sympy.Symbol("eta")


def library(eos, name, eta):
    if name == "pressure_derivative":
        return eos.derivative("pressure", eta)
    return getattr(eos, name)(eta)


def claim(source, name):
    """The range and the error that the comments state for one function."""
    span = r"(\S+) <=? eta <=? ([\d.e-]*\d)"
    own = re.search(rf"\b{name}: .*\n.*only for {span}.*\n.*is below (\S+)", source)
    return map(float, own.groups() if own else (*re.search(span, source).groups(), 1e-10))


def assert_claims_hold(cases, language, folder):
    rng, exports, expectations = np.random.default_rng(0), [], []
    for eos, names in cases:
        source = hscore.export(eos, language, names)
        for name in names:
            low, high, error = claim(source, name)
            assert error <= 1e-10
            if eos.phase == "fluid":
                assert high >= 0.99 * min(hscore.fluid_range(eos.d), eos.domain_end, eos.valid[1])
            shares = np.append(rng.uniform(0, 0.999, 40), np.geomspace(1e-9, 0.999, 20))
            eta = low + (high - low) * shares
            exports.append((source, name, eta))
            expectations.append((library(eos, name, eta), error, f"{name} of {eos.spec}, {eos.d}"))
    found = run(exports, language, folder)
    for values, (expected, error, case) in zip(found, expectations, strict=True):
        assert values == pytest.approx(expected, rel=error, abs=error), case


def test_every_method_gives_a_modeller_its_thermodynamics(tmp_path):
    cases = []
    for method in hscore.installed(hscore.Method):
        try:
            eos = hscore.build(method.name, d=max(method.dimensions or [6]))
        except hscore.UnsupportedError:
            continue
        has_free_energy = eos.form.anchor or eos.phase == "fluid"
        cases.append((eos, MODELLERS if has_free_energy else MODELLERS[:2]))
    assert len(cases) > 30
    assert_claims_hold(cases, "python", tmp_path)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_quantity_in_every_language(language, tmp_path):
    forms = [
        hscore.FreeEnergy(lambda e: 3 * e / (1 - e) - np.log1p(-e)),
        hscore.Formula(lambda e: (1 - (2 * e) ** 3) / (1 - 2 * e)),
        hscore.Formula(lambda e: 1 + 4 * e + np.maximum(e - 0.3, 0) ** 1.5),
    ]
    specs = [("carnahan-starling", 3), ("hansen-goos", 3), ("consensus", 5)]
    cases = [(eos, list(QUANTITIES)) for eos in map(built, forms)]
    cases += [(hscore.build(*spec), list(QUANTITIES)) for spec in specs]
    cases += [(hscore.build(spec, 3), MODELLERS) for spec in ("speedy-crystal", "bonneville-glass")]
    crystal = hscore.FreeEnergy(lambda e: -3 * np.log(1 - e / 0.74), anchor=(0.6, 7.25))
    assert_claims_hold([*cases, (built(crystal), MODELLERS)], language, tmp_path)


def python(eos, *names):
    exec(hscore.export(eos, "python", names), namespace := {})
    return [namespace[name] for name in names]


def test_polynomials_agree_with_quadrature_and_keep_the_dilute_limit():
    (a,) = python(built(hscore.Formula(hansen_goos)), "excess_free_energy")
    with mp.workdps(40):
        exact = mp.quad(
            lambda e: (hansen_goos(e, mp.log) - 1) / e, [0, 0.3, 0.6], method="gauss-legendre"
        )
    assert a(0.6) == pytest.approx(float(exact), rel=1e-10)
    z, mu = python(
        hscore.build("consensus", 3), "compressibility_factor", "excess_chemical_potential"
    )
    assert (z(0), mu(0)) == (1, 0)
    assert mu(1e-14) == pytest.approx(8e-14, rel=1e-10, abs=0)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 40), max_size=7), st.sampled_from([1, 0.8, -2]), st.integers(0, 4))
def test_a_polynomial_over_one_pole_has_its_free_energy_in_closed_form(terms, pole, order):
    eos = built(hscore.Rational([1, *terms], poles={pole: order}))
    a = hscore.export(eos, "sympy", "excess_free_energy")["excess_free_energy"]
    z = sympy.Poly([*terms[::-1], 1], ETA).as_expr() / (1 - ETA / pole) ** order
    assert not a.has(sympy.Piecewise)
    assert a.subs(ETA, 0) == 0
    assert float((1 + ETA * a.diff(ETA) - z).subs(ETA, 0.5) / z.subs(ETA, 0.5)) == pytest.approx(
        0, abs=1e-10
    )


def test_sympy_gets_carnahan_starling_as_on_paper():
    found = hscore.export(hscore.build("carnahan-starling", 3), "sympy", list(QUANTITIES))
    printed = {
        "compressibility_factor": carnahan_starling(ETA),
        "excess_free_energy": (4 * ETA - 3 * ETA**2) / (1 - ETA) ** 2,
        "excess_chemical_potential": (8 * ETA - 9 * ETA**2 + 3 * ETA**3) / (1 - ETA) ** 3,
        "contact_value": (1 - ETA / 2) / (1 - ETA) ** 3,
    }
    assert all(sympy.cancel(found[name] - formula) == 0 for name, formula in printed.items())


@pytest.mark.parametrize(
    "make",
    [
        lambda: hscore.build("consensus", 3),
        lambda: hscore.build("branch-point", 5),
        lambda: built(hscore.Formula(lambda e: special.hyp2f1(1, 2, 3, e) + special.spence(1 - e))),
        lambda: built(hscore.Formula(lambda e: special.iv(0, e) + np.where(e < 0.3, e, 0.3))),
    ],
)
def test_sympy_expressions_and_their_script_agree_with_the_library(make):
    eos, names = make(), ["pressure_derivative", "chemical_potential"]
    expressions = hscore.export(eos, "sympy", names)
    exec(str(expressions), script := {})
    for name in names:
        for found in (expressions[name], script[name]):
            assert float(found.subs(ETA, 0.15)) == pytest.approx(library(eos, name, 0.15), 1e-10)
    assert expressions["chemical_potential"].subs(ETA, 0.99) is sympy.nan


@pytest.mark.parametrize("language", [*LANGUAGES, "latex", "sympy"])
@pytest.mark.parametrize("spec", ["pieprzyk", "reference"])
def test_the_first_range_stated_is_the_one_vouched_for(spec, language):
    eos = hscore.build(spec, d=3)
    low, high, _ = claim(str(hscore.export(eos, language)), "compressibility_factor")
    assert (low, high) == pytest.approx(eos.valid, rel=1e-5)
    assert high <= eos.valid[1] < eos.domain_end
    assert f"{high:g}" in eos._repr_latex_()


@pytest.mark.parametrize("language", LANGUAGES)
def test_polynomials_are_nan_outside_their_range(language, tmp_path):
    eos, name = hscore.build("pieprzyk", d=3), "excess_free_energy"
    eta = np.array([0, eos.valid[1], -1e-9, 0.535, np.nan, np.inf])
    (a,) = run([(hscore.export(eos, language, [name]), name, eta)], language, tmp_path)
    assert a[:2] == pytest.approx(eos.excess_free_energy(eta[:2]), rel=1e-10)
    assert np.isnan(a[2:]).all()


def test_the_range_ends_where_z_is_too_rough_to_follow():
    class Noisy(hscore.Rational):
        def z(self, eta):
            return super().z(eta) + 1e-7 * np.sin(1e15 * eta) * (eta > 0.4)

        def closed_form(self, eta, *, typeset=False):
            return None

    source = hscore.export(built(Noisy([1, 4])), "c")
    assert list(claim(source, "compressibility_factor"))[:2] == pytest.approx([0, 0.4], abs=1e-3)


@pytest.mark.parametrize(
    ("spec", "quantities", "words"),
    [
        ("pade", ["presure"], "Did you mean 'pressure'"),
        ("pade", [], "at least one"),
        ("pade", 3, "unknown quantity"),
        ("speedy-glass", ["chemical_potential"], "has no anchor"),
    ],
)
def test_bad_quantities_are_refused(spec, quantities, words):
    with pytest.raises(hscore.InputError, match=words):
        hscore.export(hscore.build(spec, d=3), "c", quantities)


def test_the_command_takes_each_quantity_that_its_help_names(capsys):
    (option,) = (one for one in command.params if one.name == "quantities")
    assert all(name in option.help for name in QUANTITIES)
    arguments = "consensus -d 3 --to C --quantities pressure,contact_value --quantities pressure"
    command.main(arguments.split(), standalone_mode=False)
    functions = re.findall(r"^double (\w+)", capsys.readouterr().out, re.M)
    assert functions == ["pressure", "contact_value"]


def test_a_fit_names_its_data(register):
    register(LINEAR)
    source = hscore.export(hscore.build("linear", 3, simulations=runs()), "python")
    assert "# Fitted to the simulations: runs\n" in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex on the PATH")
def test_latex_compiles_and_polynomials_stay_on_the_page(tmp_path):
    body = hscore.export(hscore.build("carnahan-starling", 3), "latex", QUANTITIES)
    body += hscore.export(hscore.build("consensus", 3), "latex", MODELLERS)
    paper = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}"
    (tmp_path / "paper.tex").write_text(paper + r"\end{document}", encoding="ascii")
    latex = ["pdflatex", "-draftmode", "-halt-on-error", "-no-shell-escape", "paper"]
    log = subprocess.run(latex, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log
