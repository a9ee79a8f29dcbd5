"""Options that several commands share, and the parsing of their text."""

import enum
import math
import re
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument, Option

from hscore._eos.equation import EquationOfState
from hscore._errors import InputError
from hscore._numerics.conventions import dimension
from hscore._numerics.types import Array
from hscore._plugins.building import build

MAX_ROWS = 100_000


class Format(enum.StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[Format, Option("--format", help="How to print the results.")]
Spec = Annotated[str, Argument(help="A method: NAME or NAME:key=value,key=value.")]
Dimension = Annotated[int | None, Option("-d", "--dimension", help="Dimension of space.")]
Source = Annotated[str | None, Option(help="A named source of coefficients; best if not given.")]
Coefficients = Annotated[Path | None, Option(help="A file of your own virial coefficients.")]
Convention = Annotated[
    str | None, Option(help="That file's convention: b, reduced (B_n/B_2^(n-1)) or sigma.")
]
Columns = Annotated[
    str | None,
    Option(help="What the file's columns hold: by position (density,Z,error) or as eta=phi,Z=3."),
]
Samples = Annotated[int, Option(help="Monte Carlo samples for the error bars; 0 for none.")]
Seed = Annotated[int, Option(help="Seed of those samples.")]
Folder = Annotated[Path, Option("-o", "--output", help="Folder to write to.")]


def dimensions(text: str) -> list[int]:
    """From "3", "1-9" or "2,3"."""
    found: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"-d takes whole numbers as in 3, 1-9 or 2,3, not {text!r}")
        found += range(dimension(int(match[1])), dimension(int(match[2] or match[1])) + 1)
    return found


def values(text: str, option: str) -> Array:
    """From a list such as "0.3,0.4", whose entries may be ranges START:STOP:STEP."""
    found: list[float] = []
    for part in text.split(","):
        try:
            numbers = [float(word) for word in part.split(":")]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
            raise InputError(f"{option} takes numbers (0.3,0.4) or START:STOP:STEP, not {part!r}")
        if len(numbers) == 3:
            start, stop, step = numbers
            if not step or (stop - start) / step < 0:
                raise InputError(f"{option} {part}: a step of {step:g} never reaches {stop:g}")
            count = int(min((stop - start) / step + 1e-9, MAX_ROWS + 1)) + 1
            numbers = [float(f"{start + i * step:.14g}") for i in range(count)]
        found += numbers
        if len(found) > MAX_ROWS + 1:
            raise InputError(f"{option} asks for more than the limit of {MAX_ROWS} points")
    return np.array(found)


def check_file_options(
    source: str | None, coefficients: Path | None, convention: str | None
) -> None:
    if source and coefficients:
        raise InputError("give --source or --coefficients, not both")
    if convention and not coefficients:
        raise InputError("--convention describes a file, so it needs --coefficients")


def equation(
    spec: str,
    d: int | None,
    source: str | None,
    coefficients: Path | None,
    convention: str | None,
    columns: str | None,
) -> EquationOfState:
    check_file_options(source, coefficients, convention)
    if coefficients is None:
        if d is None:
            raise InputError("give the dimension with -d, as in -d 3")
        return build(spec, d, source=source)
    from hscore._files.coefficients import read_coefficients

    return build(
        spec, series=read_coefficients(coefficients, d, convention=convention, columns=columns)
    )
