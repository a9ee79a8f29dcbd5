"""`hscore structure`."""

from pathlib import Path
from typing import Any

import click

from hscore._cli import file_options, options
from hscore._errors import InputError
from hscore._writing import check_page


@click.command()
@click.argument("theory", required=False)
@options.dimension_option
@options.list_option("--eta", help="The packing fraction.")
@options.list_option("--density", help="Or the number density, in the diameters' unit.")
@options.list_option("--r", help="Distances for g and c: a list, or a range START:STOP:STEP.")
@options.list_option("--k", help="Wave numbers for S, likewise.")
@click.option("--fluid", help="The equation of state, for theories that take one; else the best.")
@click.option(
    "--diameters", multiple=True, help="Of each species, as in 1,0.3; or the one diameter."
)
@click.option("--fractions", multiple=True, help="Their number fractions, which add up to 1.")
@click.option("--sizes", type=options.PATH, help="Or a file of sizes, and the amount of each.")
@click.option("--rule", help="The mixing rule, if not the default; see hscore list rules.")
@click.option("--data", type=options.PATH, help="Your own g(r) or S(k), to compare with.")
@click.option("--plot", type=options.PATH, help="Draw the curves in this HTML file.")
@file_options.table_options
@options.format_option
def structure(d: int | None, plot: Path | None, **arguments: Any) -> None:
    """The pair structure g(r) and S(k), of one size or many, with error bars.

    THEORY is one of hscore list theories. Without it, one that knows its own error is taken.
    Lengths are in the diameter, or in the unit of --diameters or --sizes.
    """
    if d is None:
        raise InputError("give the dimension with -d, as in -d 3")
    if plot:
        check_page(plot)

    from hscore._cli import structure_run

    structure_run.run(d, plot, **arguments)
