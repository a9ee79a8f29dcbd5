"""Runs exported Python, C and Fortran."""

import re
import shutil
import subprocess

import numpy as np
import pytest

LANGUAGES = ["python", "c", "fortran"]
C_MAIN = """
#include <stdio.h>
int main(void) {{
    double eta;
    int which;
    while (scanf("%d %lf", &which, &eta) == 2) {{
{}
    }}
}}
"""
FORTRAN_MAIN = """
program main
  use exported
  double precision :: eta
  integer :: which
  do
    read (*, *, end=9) which, eta
{}
  end do
9 end program
"""


def run(exports, language, folder):
    """The values of each (source, function's name, η). One program holds them all."""
    assert all(source.isascii() for source, _, _ in exports)
    if language == "python":
        results = []
        for source, name, eta in exports:
            exec(source, namespace := {})
            results.append(namespace[name](eta))
        return results
    sources = list(dict.fromkeys(source for source, _, _ in exports))
    # Each source's functions get its number, so that their names differ.
    definition = r"^(double(?= \w+\(d)|elemental function|end function) (\w+)"
    text = "".join(
        re.sub(definition, rf"\1 \2_{i}", source, flags=re.M) for i, source in enumerate(sources)
    )
    names = [f"{name}_{sources.index(source)}" for source, name, _ in exports]
    if language == "c":
        command = ["cc", "-std=c99", "z.c"]
        calls = (f'if (which == {i}) printf("%.17g\\n", {f}(eta));' for i, f in enumerate(names))
        text += C_MAIN.format("\n".join(calls))
    else:
        command = ["gfortran", "-std=f2008", "z.f90"]
        calls = (f"if (which == {i}) print '(es26.17e3)', {f}(eta)" for i, f in enumerate(names))
        text = f"module exported\ncontains\n{text}end module\n"
        text += FORTRAN_MAIN.format("\n".join(calls))
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    (folder / command[-1]).write_text(text)
    subprocess.run([*command, "-Wall", "-Werror", "-lm", "-o", "z"], cwd=folder, check=True)
    points = [eta for _, _, eta in exports]
    given = "".join(f"{i} {x!r}\n" for i, eta in enumerate(points) for x in eta.tolist())
    output = subprocess.check_output([folder / "z"], input=given, text=True)
    return np.split(np.array(output.split(), float), np.cumsum([len(x) for x in points])[:-1])
