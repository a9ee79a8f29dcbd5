"""`hscore export`."""

import click

import hscore
from hscore._cli import options
from hscore._eos.equation import EquationOfState


@click.command()
@options.equation
@click.option("--to", required=True, help="latex, python, c or fortran.")
def export(eos: EquationOfState, to: str) -> None:
    """The formula of Z, for a paper or another program."""
    print(hscore.export(eos, to.lower()), end="")
