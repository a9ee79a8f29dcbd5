"""The commands about one equation of state: eval and export."""

import click

import hscore
from hscore._cli import options
from hscore._cli.output import Row, emit, say, table
from hscore._eos import sampling
from hscore._eos.equation import EquationOfState
from hscore._errors import InputError
from hscore._numerics.notation import bracketed
from hscore._study.evaluate import evaluate

_HEADINGS = {
    "eta": "eta",
    "density": "density",
    "Z": "Z",
    "pressure": "pressure",
    "excess_free_energy": "A_ex/NkT",
    "excess_chemical_potential": "mu_ex/kT",
    "activity_coefficient": "activity",
    "isothermal_compressibility": "S(0)",
    "contact_value": "g(contact)",
}


def _short(row: Row) -> Row:
    cells = {
        short: bracketed(row[name], row.get(f"{name}_std", 0)) for name, short in _HEADINGS.items()
    }
    return cells | {"note": row["note"]}


def _meaning_of_errors(eos: EquationOfState) -> str:
    if eos.own_error:
        return "Errors hold those of the coefficients, taken as independent, and the method's own."
    if eos.series.std.any():
        return (
            "Errors hold those of the coefficients, taken as independent, "
            "and not the method's own error."
        )
    return "No uncertain coefficient enters, so the bars are 0; they omit the method's own error."


@click.command("eval")
@options.equation
@click.option("--eta", help="Packing fractions: a list 0.3,0.4 or a range START:STOP:STEP.")
@click.option("--density", help="Densities ρσ^d, likewise.")
@click.option("--pressure", help="Pressures Pσ^d/kT, likewise.")
@options.sampling
@options.form
def eval_(eos: EquationOfState, samples: int, seed: int, form: str, **states: str | None) -> None:
    """Thermodynamic properties, with error bars.

    SPEC is a method, as NAME or NAME:key=value,key=value; hscore list shows them.
    """
    given = [(name, text) for name, text in states.items() if text is not None]
    if len(given) != 1:
        raise InputError("give exactly one of --eta, --density and --pressure")
    ((variable, text),) = given
    values = options.values(text, f"--{variable}")
    rows = evaluate(eos, variable, values, *sampling.checked(samples, seed, fewest=0))
    emit(rows, form, lambda: table([_short(row) for row in rows]))
    for note in eos.notes:
        say(f"note: {note}")
    if samples:
        say(_meaning_of_errors(eos))


@click.command()
@options.equation
@click.option("--to", required=True, help="latex, python, c or fortran.")
def export(eos: EquationOfState, to: str) -> None:
    """The formula of Z, for a paper or another program."""
    print(hscore.export(eos, to.lower()), end="")
