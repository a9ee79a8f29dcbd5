"""`hscore export`."""

import click

import hscore
from hscore._cli import options
from hscore._eos.equation import EquationOfState


@click.command()
@options.equation
@click.option("--to", required=True, help="python, c, fortran, sympy or latex.")
@click.option(
    "--quantities",
    multiple=True,
    metavar="LIST",
    help="Any of compressibility_factor (the default), pressure, pressure_derivative, "
    "excess_free_energy, excess_chemical_potential, chemical_potential, activity_coefficient, "
    "isothermal_compressibility and contact_value, with commas.",
)
def export(eos: EquationOfState, to: str, quantities: tuple[str, ...]) -> None:
    """Z, the free energy and more, for a paper or another program."""
    names = [name.strip() for text in quantities for name in text.split(",")]
    print(hscore.export(eos, to.lower(), names or None), end="")
