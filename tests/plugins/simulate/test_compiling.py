"""The cache of compiled code, tried on a tiny package in processes of its own."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numba import TypingError, njit, types

from hscore_simulate import compiling
from hscore_simulate.vectors import vectorised

FILES = {
    "__init__.py": "",
    "constants.py": "FACTOR = 2\n",
    "inner.py": """
from hscore_simulate.compiling import compiled
from tiny.constants import FACTOR

@compiled
def scaled(x):
    return FACTOR * x
""",
    "outer.py": """
from hscore_simulate.compiling import compiled
from tiny import inner

@compiled
def total(row):
    return inner.scaled(len(row))
""",
}


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "tiny"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def totals(package, *lengths, **variables):
    """The kernel's results, and how many versions of it came from the disk."""
    program = f"from tiny.outer import total\nfor n in {lengths}: print('=', total((0,) * n))"
    usual = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    printed = subprocess.check_output(
        [sys.executable, "-B", "-c", program],
        cwd=package.parent,
        env=usual | {"NUMBA_DEBUG_CACHE": "1"} | variables,
        text=True,
    )
    results = [int(line[1:]) for line in printed.splitlines() if line.startswith("=")]
    return results, printed.count("data loaded")


def test_code_is_kept_until_any_file_that_it_uses_changes(package):
    assert totals(package, 3) == ([6], 0)
    (package / "unrelated.py").write_text("")
    assert totals(package, 3) == ([6], 1)
    (package / "constants.py").write_text("FACTOR = 5\n")
    assert totals(package, 3) == ([15], 0)


def test_two_dimensions_write_no_file_in_common_so_cannot_corrupt_one(package):
    """This rests on Numba naming its files after a function's __qualname__."""

    def cached():
        return {path: path.read_bytes() for path in package.rglob("*.nb?")}

    totals(package, 2)
    first = cached()
    assert totals(package, 3, 2) == ([6, 4], 1)
    both = cached()
    assert len(both) == 2 * len(first) > 0
    assert first.items() <= both.items()


@pytest.mark.skipif(sys.platform == "win32", reason="its home is not set by these variables")
def test_it_runs_where_nothing_can_be_written(package):
    blocked = package / "__pycache__"
    blocked.write_text("a file in place of the folder, which stops even the superuser")
    assert totals(package, 3, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ([6], 0)
    assert not list(package.parent.rglob("*.nb?"))


def test_numbas_undocumented_option_nrt_still_turns_reference_counts_off():
    """If it goes, drop it from compiling.py: that changes no number, and costs a few per cent."""
    with pytest.raises((TypingError, RuntimeError), match="NRT"):
        njit(**compiling._OPTIONS)(lambda: np.zeros(1))()


def test_numbas_undocumented_helpers_still_serve_an_intrinsic():
    """types.StarArgTuple, cgutils.unpack_tuple and get_or_insert_function, context.make_array."""

    @vectorised(types.float64)
    def root_of_sum(width, row, first):
        return row.load(first, width).fold().llvm("sqrt")

    assert njit(lambda row: root_of_sum((0,) * 4, row, 1))(np.array([9.0, 1, 3, 5, 7])) == 4
