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
from hscore._virial.conventions import sphere_volume

_HEADINGS = {
    "pressure": "pressure",
    "chemical_potential": "mu/kT",
    "freezing": "eta(fluid)",
    "melting": "eta(solid)",
    "freezing_density": "density(fluid)",
    "melting_density": "density(solid)",
}


def _dimension_of(solid: str) -> int:
    """The solid's own, if it exists in only one."""
    dimensions = parse_spec(solid).method.dimensions or ()
    if len(dimensions) != 1:
        raise InputError("give the dimension with -d, as in -d 3")
    return next(iter(dimensions))


@click.command()
@click.argument("fluid")
@click.argument("solid")
@options.dimension_option
@options.sampling
@options.format_option
def coexistence(fluid: str, solid: str, d: int | None, samples: int, seed: int, form: str) -> None:
    """The pressure and the densities at which a fluid freezes.

    FLUID and SOLID are methods; hscore list shows them. The pressure is Pσ^d/kT, and a density
    is ρσ^d.
    """
    from hscore._coexistence import coexistence as find

    point = find(fluid, solid, _dimension_of(solid) if d is None else d, samples=samples, seed=seed)
    row = attrs.asdict(point)
    for phase in ("freezing", "melting"):
        for suffix in ("", "_std"):
            row[f"{phase}_density{suffix}"] = row[phase + suffix] / sphere_volume(point.d)
    row["note"] = "; ".join(row.pop("notes"))
    emit_properties([row], form, _HEADINGS)
    measured = landmarks(point.d).get("freezing")
    if measured and math.isfinite(measured.pressure):
        say(
            f"The simulated freezing pressure is "
            f"{bracketed(measured.pressure, measured.pressure_std)}; "
            f"this one differs by {100 * (point.pressure / measured.pressure - 1):+.2g} %."
        )
    if samples:
        say(
            "Errors hold the solid's anchor and the bars that hscore eval gives for each phase. "
            "Most methods' bars omit the method's own error."
        )
