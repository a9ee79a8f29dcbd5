"""The command `hscore coexistence`."""

import math

import attrs
import click

from hscore._cli import options
from hscore._cli.output import say
from hscore._cli.property_table import emit_properties
from hscore._errors import InputError
from hscore._notation import bracketed
from hscore._plugins.building import parse_spec
from hscore._plugins.data import landmarks
from hscore._plugins.records import Landmark
from hscore._virial.conventions import sphere_volume

_HEADINGS = {
    "pressure": "pressure",
    "chemical_potential": "mu/kT",
    "freezing": "eta(fluid)",
    "melting": "eta(solid)",
    "freezing_density": "density(fluid)",
    "melting_density": "density(solid)",
}


def _dimension_of(specs: list[str]) -> int:
    """That of a method which exists in only one."""
    for spec in reversed(specs):
        dimensions = parse_spec(spec).method.dimensions or ()
        if len(dimensions) == 1:
            return next(iter(dimensions))
    raise InputError("give the dimension with -d, as in -d 3")


def _beside(mark: Landmark, pressure: float) -> str:
    """An installed account of freezing, and how far this pressure is from it."""
    found = f"η = {mark.eta:g}"
    if math.isfinite(mark.pressure):
        found += (
            f" and the pressure {bracketed(mark.pressure, mark.pressure_std)}, from which this "
            f"one differs by {100 * (pressure / mark.pressure - 1):+.3f} %"
        )
    return f"The landmark {mark.name} has {found}. Source: {mark.citation}."


@click.command()
@click.argument("fluid", required=False)
@click.argument("solid", required=False)
@options.dimension_option
@options.sampling
@options.format_option
def coexistence(
    fluid: str | None, solid: str | None, d: int | None, samples: int, seed: int, form: str
) -> None:
    """The pressure and the densities at which a fluid freezes.

    FLUID and SOLID are methods; hscore list shows them. Leave out either, or both, for the
    recommended ones. The pressure is Pσ^d/kT, and a density is ρσ^d.
    """
    from hscore._coexistence import coexistence as find

    named = [spec for spec in (fluid, solid) if spec is not None]
    point = find(fluid, solid, _dimension_of(named) if d is None else d, samples=samples, seed=seed)
    if len(named) < 2:
        say(f"The fluid is {point.fluid}, and the solid is {point.solid}.")
    row = attrs.asdict(point)
    for phase in ("freezing", "melting"):
        for suffix in ("", "_std"):
            row[f"{phase}_density{suffix}"] = row[phase + suffix] / sphere_volume(point.d)
    row["note"] = "; ".join(row.pop("notes"))
    emit_properties([row], form, _HEADINGS)
    for name, mark in landmarks(point.d).items():
        if name.endswith("freezing"):
            say(_beside(mark, point.pressure))
    if samples:
        say(
            "Errors hold the bars that hscore eval gives for each phase, and it says whether "
            "those hold the method's own error."
        )
