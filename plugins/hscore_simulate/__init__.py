"""Simulations of hard spheres: event-driven dynamics of fluids, and Monte Carlo of crystals.

`simulate` is the only public name. Numba is loaded when it is first used, and not before.
"""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import hscore

if TYPE_CHECKING:
    import click

    from hscore_simulate.runs import simulate

__all__ = ["simulate"]


@hscore.hookimpl
def hscore_commands() -> Iterator["click.Command"]:
    from hscore_simulate.command import command

    yield command


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name != "simulate":
            raise AttributeError(f"module 'hscore_simulate' has no attribute {name!r}")
        if not (find_spec("numba") and find_spec("filelock")):
            raise hscore.UnsupportedError(
                "simulating needs Numba and filelock: install hscore with its extra, as in "
                'pip install ".[simulate]"'
            )
        from hscore_simulate.runs import simulate

        return simulate
