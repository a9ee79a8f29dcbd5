import shutil
import subprocess

import numpy as np
import pytest

import hscore

IMPLICIT = {"alexanian", "alexanian-truncated", "consensus", "differential"}
HOSTILE = 'x */ y \\\nraise SystemExit # ??/\r\0 """ &'
MAINS = {
    "c": (
        "cc",
        "z.c",
        """
#include <stdio.h>
int main(void) {
    double x;
    while (scanf("%lf", &x) == 1) printf("%.17g\\n", compressibility_factor(x));
}
""",
    ),
    "fortran": (
        "gfortran",
        "z.f90",
        """
program main
  double precision :: x, compressibility_factor
  do
    read (*, *, end=9) x
    print '(es26.17e3)', compressibility_factor(x)
  end do
9 end program
""",
    ),
}


def evaluate(eos, language, eta, folder):
    code = hscore.export(eos, language)
    if language == "python":
        namespace = {}
        exec(code, namespace)
        return namespace["compressibility_factor"](eta)
    compiler, name, main = MAINS[language]
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    # In separate files, Fortran's elemental function can be called with no interface.
    (folder / name).write_text(code + main * (language == "c"), encoding="utf-8")
    (folder / "main.f90").write_text(main)
    sources = [name] if language == "c" else [name, "main.f90"]
    subprocess.run(
        [compiler, "-Wall", "-Werror", *sources, "-lm", "-o", "z"], cwd=folder, check=True
    )
    text = "".join(f"{x!r}\n" for x in eta.tolist())
    return np.array(subprocess.check_output([folder / "z"], input=text, text=True).split(), float)


def agrees(eos, language, folder):
    eta = eos.domain_end * np.array([0, 1e-12, 0.01, 0.3, 0.6, 0.9, -1, 1])
    with pytest.warns(hscore.DomainWarning):
        expected = eos.compressibility_factor(eta)
    return evaluate(eos, language, eta, folder) == pytest.approx(expected, rel=1e-11, nan_ok=True)


@pytest.mark.parametrize("language", ["python", "c", "fortran"])
@pytest.mark.parametrize("method", hscore.installed(hscore.Method), ids=lambda method: method.name)
def test_exported_code_agrees_with_the_library(method, language, tmp_path):
    d = max(method.dimensions or [3 if method.name in ("wang-ma", "bonneville") else 6])
    eos = hscore.build(method.name, d=d)
    if method.name in IMPLICIT:
        with pytest.raises(hscore.UnsupportedError, match="no closed form"):
            hscore.export(eos, language)
    else:
        assert agrees(eos, language, tmp_path)
        latex = hscore.export(eos, "latex")
        assert method.citation.split()[2] in latex
        assert latex.count("{") - latex.count(r"\{") == latex.count("}")


@pytest.mark.parametrize("language", ["python", "c", "fortran"])
def test_a_third_partys_formula_and_citation(register, language, tmp_path):
    def z(x):
        return (
            1 - (x - (-x) ** 2) / -(2 - x) + 2.0**-x * np.expm1(x) - np.arctan(x) / (1 + x) ** -1.5
        )

    register(hscore.Method("mine", lambda series: hscore.Formula(z), citation=HOSTILE, terms=0))
    assert agrees(hscore.build("mine", d=3), language, tmp_path)


def test_latex_reads_like_the_paper():
    latex = hscore.export(hscore.build("carnahan-starling", d=3), "latex")
    assert r"\frac{1 + \eta + \eta^{2} - \eta^{3}}{\left(1 - \eta\right)^{3}}" in latex
