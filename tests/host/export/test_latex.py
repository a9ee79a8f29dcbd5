"""Exported LaTeX, read back as a reader would; and random trees through every printer."""

import operator
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hscore
from building import built
from hscore._export import code, latex
from hscore._export.expression import trace
from hscore._export.paper import latex_lines

SPELLINGS = [
    (r"(\\left|\\right|\\\\|&|= \{\}|\\(begin|end)\{aligned\})", ""),
    (r"([fgh])(_\{(\d+)\})?\(\\eta\)", r"\1\3"),
    (r"_\{(\d+)\}", r"\1"),
    (r" \\times 10\^\{(-?\d+)\}", r"e\1"),
    (r"\\,|\\cdot", "*"),
    (r"\[(?=\\ln)", "("),
    (r"\](?=\^)", ")"),
    (r"\\(sin|cos)\^\{(\d+)\}", r"to_the(\1, \2)"),
    (r"\\frac", "over"),
    (r"\}\{", ", "),
    (r"\\sqrt\[(\d+)\]", r"root(\1)"),
    (r"\^", "**"),
    (r"\{", "("),
    (r"\}", ")"),
    (r"\\", ""),
    (r"\s+", " "),
]


def read(equations, eta):
    """The first of some (left, right) equations at η, with the others put into it."""

    def python(text):
        for pattern, replacement in SPELLINGS:
            text = re.sub(pattern, replacement, text)
        return text.strip()

    class Names(dict):
        def __missing__(self, name):
            return eval(rights[name], {}, self)

    rights = {python(left): python(right) for left, right in equations[1:]}
    names = Names(eta=eta, e=np.e, ln=np.log, sin=np.sin, cos=np.cos, sqrt=np.sqrt, over=np.divide)
    names["root"] = lambda n: lambda x: x ** (1 / n)
    names["to_the"] = lambda function, n: lambda x: function(x) ** n
    return eval(python(equations[0][1]), {}, names)


@pytest.mark.parametrize(
    ("spec", "d"),
    [("hansen-goos", 3), ("branch-point", 3), ("branch-point:order=3", 4), ("pade:num=5,den=5", 8),
     ("levin", 3), ("andrews", 2), ("baram-luban", 2), ("kolafa-rottner", 2), ("exponential", 9),
     ("percus-yevick", 5), ("virial:terms=120", 1), ("liu", 3)],
)  # fmt: skip
def test_the_latex_gives_z_and_fits_the_page(spec, d):
    eos = hscore.build(spec, d=d)
    eta = min(eos.domain_end, hscore.fluid_range(d)) * np.array([0.1, 0.5, 0.9])
    z, text = eos.compressibility_factor(eta), hscore.export(eos, "latex")
    assert read(displayed(text), eta) == pytest.approx(z, rel=1e-10)
    assert read([line.split(" = ") for line in latex_lines(eos)], eta) == pytest.approx(z, rel=2e-6)
    for line in text.splitlines():
        assert line.startswith("%") or len(re.findall(r"\d", line)) < 100


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        (
            hscore.Rational([1, 1, 1, -1], poles={1: 3}),
            [r"Z(\eta) = \frac{1 + \eta + \eta^{2} - \eta^{3}}{\left(1 - \eta\right)^{3}}"],
        ),
        (
            hscore.Formula(
                lambda e: sum(c * e**k for k, c in enumerate([1, -19, 47 / 3, 0, 1e-7]))
            ),
            [r"Z(\eta) = 1 - 19\,\eta + \frac{47\,\eta^{2}}{3} + 1 \times 10^{-7}\,\eta^{4}"],
        ),
        (
            hscore.Formula(lambda e: 3 * 2**e - 2 + e * e / 0.74),
            [r"Z(\eta) = 3 \cdot 2^{\eta} - 2 + \frac{\eta^{2}}{0.74}"],
        ),
        (
            hscore.Formula(lambda e: 1 + np.where(~(e > 0.9), np.log1p(e) ** 2, 0) ** 3),
            [
                r"Z(\eta) = 1 + \left[\begin{cases} \left[\ln{\left(1 + \eta \right)}\right]^{2} & "
                r"\text{for}\: \eta \leq 0.9 \\0 & \text{otherwise} \end{cases}\right]^{3}"
            ],
        ),
        (
            hscore.FreeEnergy(lambda e: -np.log1p(-e)),
            [
                r"Z(\eta) = 1 + \eta\,\frac{\mathrm{d}a}{\mathrm{d}\eta}",
                r"a(\eta) = - \ln{\left(1 - \eta \right)}",
            ],
        ),
        (hscore.Implicit(lambda e, z: z * (1 - e) - 1), [r"0 = Z\,\left(1 - \eta\right) - 1"]),
    ],
)
def test_the_latex_reads_like_a_paper(register, form, expected):
    register(hscore.Method("mine", lambda series: form, terms=0))
    assert latex_lines(hscore.build("mine", d=3)) == expected


def displayed(text):
    return re.findall(r"\\\[ (?:\\begin\{aligned\})?(.*?) = (?:\{\})?(.*?) \\\]", text, re.S)


def test_an_anchored_free_energy_has_the_anchors_constant():
    eos = built(hscore.FreeEnergy(lambda e: -3 * np.log(1 - e / 0.74), anchor=(0.6, 7.25)))
    eta = np.array([0.55, 0.6, 0.7])
    expected = 7.25 + 3 * np.log(0.14 / (0.74 - eta))
    assert read(displayed(hscore.export(eos, "latex"))[1:], eta) == pytest.approx(expected, 1e-10)
    assert read([latex_lines(eos)[1].split(" = ")], eta) == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize(
    ("spec", "name"), [("consensus", "compressibility_factor"), ("pieprzyk", "chemical_potential")]
)
def test_each_polynomial_holds_on_the_range_above_it(spec, name):
    eos = hscore.build(spec, d=3)
    blocks = re.findall(
        r"For \$(\S+) \\leq \\eta \\leq (\S+)\$:([^F]*)", hscore.export(eos, "latex", [name])
    )
    assert len(blocks) > 1
    for low, high, text in blocks:
        eta = np.linspace(float(low), float(high), 5)[1:]
        assert read(displayed(text), eta) == pytest.approx(getattr(eos, name)(eta), rel=1e-10)


def test_a_derived_closed_form_is_typeset():
    eos, eta = hscore.build("hansen-goos", d=3), np.array([0.1, 0.3, 0.49])
    text = hscore.export(eos, "latex", ["pressure_derivative"])
    assert read(displayed(text), eta) == pytest.approx(eos.derivative("pressure", eta), rel=1e-10)


def applied(function, *operands):
    return lambda x: function(*(operand(x) for operand in operands))


def grown(trees):
    two = st.sampled_from([operator.add, operator.sub, operator.mul, np.divide])
    one = st.sampled_from(
        [np.negative, np.cos, lambda u: u**2, lambda u: u**3, lambda u: np.sqrt(2 + u * u),
         lambda u: (1 + u * u) ** -1.5, lambda u: np.log1p(u * u), lambda u: np.expm1(np.sin(u))]
    )  # fmt: skip
    return st.builds(applied, two, trees, trees) | st.builds(applied, one, trees)


CONSTANTS = st.sampled_from([1.0, -1.0, 2.0, -3.0, 2 / 3, -0.7, np.pi, 1.25e-7])
LEAVES = st.just(lambda x: x) | CONSTANTS.map(lambda c: lambda x: np.float64(c))


@settings(max_examples=400)
@given(st.recursive(LEAVES, grown, max_leaves=14))
def test_random_formulas_keep_their_value_and_their_order_of_operations(function):
    eta = np.array([0.11, 0.37, 0.61])
    try:
        with np.errstate(all="raise"):
            expected = function(eta)
    except FloatingPointError:
        return
    tree, names = trace(function, "eta"), {"numpy": np, "eta": eta}
    for name, text in code.Python().assignments(tree):
        names[name] = eval(text, names)
    assert np.all(names["f"] == expected)  # to the last bit
    equations = [(left, " ".join(rows)) for left, rows in latex.equations("Z", tree, 17)]
    assert np.allclose(read(equations, eta), expected, rtol=1e-7, atol=1e-7)


def test_a_number_times_a_power_of_a_number_keeps_its_dot():
    text = hscore.export(built(hscore.Formula(lambda e: 3 * 2**e - 2)), "latex")
    assert r"3 \cdot 2^{\eta}" in text


@pytest.mark.parametrize("spec", ["carnahan-starling", "consensus", "alexanian", "reference"])
def test_a_notebook_gets_the_equation_typeset(spec):
    eos = hscore.build(spec, d=3)
    shown = eos._repr_latex_()
    assert shown.startswith("$$")
    assert all(text in shown for text in [spec, *latex_lines(eos)])
