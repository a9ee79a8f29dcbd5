import os
import subprocess
import sys

import pytest
from hypothesis import settings

import hscore

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def register():
    """Register plugins for one test."""
    added = []

    def add(item):
        added.append(item)
        hscore.register(item)

    yield add
    for item in added:
        hscore.unregister(item)


@pytest.fixture
def cli(tmp_path):
    """Run the command in a new process, in a folder of its own that is also on the path."""

    def run(*arguments, status=0, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "hscore", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"PYTHONIOENCODING": "utf-8", "HSCORE_TRACEBACK": ""} | environment,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == status, done.stderr
        assert "TRACEBACK" not in done.stderr.upper()
        return done

    return run


@pytest.fixture(scope="session")
def small():
    methods = ["pade", "branch-point", "carnahan-starling", "pieprzyk", "tonks", "consensus"]
    return hscore.compare(methods, [1, 3, 6], samples=50)
