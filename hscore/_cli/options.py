"""Options that several commands share, and the parsing of their text."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import attrs
import click
import numpy as np

from hscore._cli import file_options
from hscore._cli.output import say
from hscore._eos.equation import EquationOfState
from hscore._eos.sampling import DEFAULT_SAMPLES
from hscore._errors import InputError
from hscore._numerics.types import Array
from hscore._plugins.building import build
from hscore._plugins.data import virial_series
from hscore._virial.conventions import dimension
from hscore._virial.series import VirialSeries

MAX_ROWS = 100_000
PATH = click.Path(path_type=Path, readable=False)
Command = Callable[..., None]


def _together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda f, add: add(f), reversed(decorators), command)


def _only_dimension(context: click.Context, _: click.Parameter, ds: tuple[int, ...]) -> int | None:
    if len(set(ds)) > 1:
        raise InputError(
            f"{context.command_path} works in one dimension at a time, but -d was given as "
            f"{' and '.join(map(str, ds))}; hscore compare takes several"
        )
    return ds[0] if ds else None


format_option = click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"]), default="table"
)
dimension_option = click.option(
    "-d",
    "--dimension",
    "d",
    type=int,
    multiple=True,
    callback=_only_dimension,
    help="Dimension of space.",
)
folder = click.option("-o", "--output", type=PATH, default="results", help="Folder to write to.")
coefficients = _together(
    click.option("--source", help="A named source of coefficients; best if not given."),
    click.option("--coefficients", type=PATH, help="A file of your own virial coefficients."),
    click.option("--convention", help="That file's convention: b, reduced or sigma."),
    file_options.table_options,
)
eta_max = click.option(
    "--eta-max",
    type=float,
    help="For coefficients of another model than spheres: the top of its own range of η.",
)
sampling = _together(
    click.option("--samples", default=DEFAULT_SAMPLES, help="For the error bars; 0 for none."),
    click.option("--seed", default=0, help="Seed of those samples."),
)


def _parts(texts: str | Sequence[str]) -> list[str]:
    """The entries of an option that takes a list with commas, and may be repeated."""
    return (texts if isinstance(texts, str) else ",".join(texts)).split(",")


def dimensions(texts: str | Sequence[str]) -> list[int]:
    """From "3", "1-9" or "2,3"."""
    found: list[int] = []
    for part in _parts(texts):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"-d takes whole numbers as in 3, 1-9 or 2,3, not {part!r}")
        found += range(dimension(int(match[1])), dimension(int(match[2] or match[1])) + 1)
    return list(dict.fromkeys(found))


def _range(start: float, stop: float, step: float, given: str) -> list[float]:
    """From start to stop inclusive. `given` is the option as it was typed."""
    if not step or (stop - start) / step < 0:
        raise InputError(f"{given}: a step of {step:g} never reaches {stop:g}")
    count = int(min((stop - start) / step + 1e-9, MAX_ROWS + 1)) + 1
    if count == 1 and start != stop:
        message = f"{given}: the third number is the step, and {step:g} is wider than the range"
        if step > 1 and step.is_integer():
            meant = f"{start:g}:{stop:g}:{(stop - start) / (step - 1):.12g}"
            message += f"; for {step:g} points, write {meant}"
        raise InputError(message)
    return [float(f"{start + i * step:.14g}") for i in range(count)]


def values(texts: str | Sequence[str], option: str) -> Array:
    """From a list such as "0.3,0.4", whose entries may be ranges START:STOP:STEP."""
    found: list[float] = []
    for part in _parts(texts):
        try:
            numbers = [float(word) for word in part.split(":")]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
            raise InputError(f"{option} takes numbers (0.3,0.4) or START:STOP:STEP, not {part!r}")
        if len(numbers) == 3:
            start, stop, step = numbers
            numbers = _range(start, stop, step, f"{option} {part}")
        found += numbers
        if len(found) > MAX_ROWS + 1:
            raise InputError(f"{option} asks for more than the limit of {MAX_ROWS} points")
    return np.array(found)


def list_option(*names: str, **settings: Any) -> Callable[[Command], Command]:
    """A Click option whose `values` reach the command as a list, or as None if not given."""

    def parse(
        _: click.Context, option: click.Parameter, texts: Sequence[str]
    ) -> list[float] | None:
        return values(texts, option.opts[-1]).tolist() if texts else None

    return click.option(*names, multiple=True, callback=parse, metavar="LIST", **settings)


def check_run_options(run: Collection[str], simulation: Sequence[Path]) -> None:
    if run and not simulation:
        raise InputError(f"--{next(iter(run))} describes a file, so it needs --simulation")


def check_file_options(
    source: str | None, coefficients: Path | None, convention: str | None, eta_max: float | None
) -> None:
    if source and coefficients:
        raise InputError("give --source or --coefficients, not both")
    if convention and not coefficients:
        raise InputError("--convention describes a file, so it needs --coefficients")
    if eta_max is not None and not coefficients:
        raise InputError("--eta-max describes a file, so it needs --coefficients")


def in_own_range(series: VirialSeries, eta_max: float | None) -> VirialSeries:
    """A file's series, with the range that --eta-max gives it."""
    if eta_max is None:
        return series
    # The reader takes what a file leaves out from the spheres.
    borrowed = [n for n in range(3, len(series)) if series.origins[n - 1] != series.origins[-1]]
    if borrowed:
        raise InputError(f"with --eta-max the file must give b_{borrowed[0]} too")
    return attrs.evolve(series, eta_max=eta_max)


def own_series(
    d: int | None,
    coefficients: Path | None,
    convention: str | None,
    table: dict[str, Any],
    eta_max: float | None,
) -> VirialSeries | None:
    """That of --coefficients, if it was given."""
    if not coefficients:
        return None
    from hscore._readers.coefficients import read_coefficients

    return in_own_range(read_coefficients(coefficients, d, convention=convention, **table), eta_max)


equation_options = _together(
    click.argument("spec", required=False), dimension_option, coefficients, eta_max
)


def chosen_equation(
    spec: str | None,
    d: int | None,
    source: str | None,
    coefficients: Path | None,
    convention: str | None,
    table: dict[str, Any],
    eta_max: float | None,
) -> EquationOfState:
    """The equation of state that the `equation_options` describe."""
    check_file_options(source, coefficients, convention, eta_max)
    series = own_series(d, coefficients, convention, table, eta_max)
    d = series.d if series else d
    if d is None:
        raise InputError("give the dimension with -d, as in -d 3")
    if spec is None:
        from hscore._compare.best_method import best_spec

        spec = best_spec(d, virial_series(d, source) if source else series)
        say(f"No method was named, so this is {spec}, which hscore compare chooses at d = {d}.")
    return build(spec, d, source=source, series=series)


def equation(command: Command) -> Command:
    """The `equation_options`, handed on as one first argument: the equation of state."""

    @functools.wraps(command)
    def with_equation(**arguments: Any) -> None:
        names = inspect.signature(chosen_equation).parameters
        eos = chosen_equation(**{name: arguments.pop(name) for name in names})
        command(eos, **arguments)

    return equation_options(with_equation)
