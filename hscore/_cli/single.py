"""The commands about one equation of state: eval and export."""

from typing import Annotated

from typer import Option

from hscore._cli import options
from hscore._cli.options import Format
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
        return "Errors hold those of the coefficients, taken as independent, not the method's own error."
    return "No uncertain coefficient enters, so the error bars are 0; they leave out the method's own error."


def eval_(
    spec: options.Spec,
    d: options.Dimension = None,
    eta: Annotated[
        str | None, Option(help="Packing fractions: 0.3,0.4 or START:STOP:STEP.")
    ] = None,
    density: Annotated[str | None, Option(help="Densities ρσ^d, likewise.")] = None,
    pressure: Annotated[str | None, Option(help="Pressures Pσ^d/kT, likewise.")] = None,
    source: options.Source = None,
    coefficients: options.Coefficients = None,
    convention: options.Convention = None,
    columns: options.Columns = None,
    samples: options.Samples = sampling.DEFAULT_SAMPLES,
    seed: options.Seed = 0,
    form: options.FormatOption = Format.TABLE,
) -> None:
    """Thermodynamic properties with error bars."""
    states = {"eta": eta, "density": density, "pressure": pressure}
    given = [(name, text) for name, text in states.items() if text is not None]
    if len(given) != 1:
        raise InputError("give exactly one of --eta, --density and --pressure")
    ((variable, text),) = given
    values = options.values(text, f"--{variable}")
    eos = options.equation(spec, d, source, coefficients, convention, columns)
    rows = evaluate(eos, variable, values, *sampling.checked(samples, seed, fewest=0))
    emit(rows, form, lambda: table([_short(row) for row in rows]))
    for note in eos.notes:
        say(f"note: {note}")
    if samples:
        say(_meaning_of_errors(eos) + " Those from Z on are at fixed η." * (variable == "pressure"))


def export(
    spec: options.Spec,
    to: Annotated[str, Option(help="latex, python, c or fortran.")],
    d: options.Dimension = None,
    source: options.Source = None,
    coefficients: options.Coefficients = None,
    convention: options.Convention = None,
    columns: options.Columns = None,
) -> None:
    """The formula of Z, for a paper or another program."""
    from hscore._export.languages import export as written

    eos = options.equation(spec, d, source, coefficients, convention, columns)
    print(written(eos, to.lower()), end="")
