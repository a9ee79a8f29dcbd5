"""Options that say how to read a user's file. Each group reaches its command as one dict."""

import functools
from collections.abc import Callable
from typing import Any

import click

Command = Callable[..., None]


def _gathered(group: str, helps: dict[str, str]) -> Callable[[Command], Command]:
    """Options that take text. Those given arrive in `group`, as keywords for the readers."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathering(**arguments: Any) -> None:
            values = {name: arguments.pop(f"{group}_{name}") for name in helps}
            given = {name: value for name, value in values.items() if value is not None}
            command(**arguments, **{group: given})

        for name, text in reversed(helps.items()):
            flags = dict.fromkeys([f"--{name}", f"--{name.lower()}"])
            click.option(*flags, f"{group}_{name}", help=text)(gathering)
        return gathering

    return decorate


table_options = _gathered(
    "table",
    {
        "columns": "A file's columns, by position (density,Z,error) or as eta=phi,Z=3.",
        "block": "Which of a file's tables to read: its number, several as 2,4, or a sheet's name.",
        "encoding": "A file's encoding, such as cp1252 or shift-jis; recognised if not given.",
    },
)
run_options = _gathered(
    "run",
    {
        "particles": "N in your simulation, or inf if Z is already that of an infinite system.",
        "kT": "The temperature, in the file's unit of energy.",
        "sigma": "The diameter, in the file's unit of length.",
        "mass": "The mass of a particle, if the file's density is one of mass.",
        "phase": "fluid or crystal, for a file that does not say.",
        "discard": "The share of a time series to leave out at its start, such as 0.2.",
    },
)
state_options = _gathered(
    "state",
    {
        "density": "N/V, for a file of one state that does not give it.",
        "eta": "The packing fraction, in place of --density.",
        "diameters": "Those of a mixture, such as 1,0.3, for a file that does not give them.",
        "fractions": "The number fractions of that mixture, such as 0.25,0.75.",
    },
)
