"""The part of `hscore eval` that is about mixtures."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from hscore._cli import options
from hscore._cli.eval_table import MOST_PAIRED, species_column
from hscore._cli.output import Row, say
from hscore._cli.property_table import HEADINGS, emit_properties
from hscore._errors import InputError
from hscore._mixtures.deviations import deviation
from hscore._mixtures.mixture import PER_PAIR, PER_SPECIES, PROPERTIES, Mixture
from hscore._notation import counted
from hscore._numerics.types import Array
from hscore._plugins.records import MixtureSimulation
from hscore._plugins.registry import installed

# More chemical potentials than this do not fit across a screen, nor the pairs of more species.
_SPECIES_SHOWN, _PAIRS_SHOWN = 5, 3


def chosen_sizes(
    d: int,
    diameters: tuple[str, ...],
    fractions: tuple[str, ...],
    sizes: Path | None,
    file_options: dict[str, Any],
) -> tuple[Array, Array]:
    """The diameters and number fractions that the options give."""
    if sizes and (diameters or fractions):
        raise InputError("give --sizes, or --diameters and --fractions, but not both")
    if sizes:
        from hscore._readers.sizes import read_sizes

        read = read_sizes(sizes, d, **file_options)
        return read.diameters, read.fractions
    if not (diameters and fractions):
        raise InputError(
            "a mixture needs --diameters and --fractions, as in --diameters 1,0.5 "
            "--fractions 0.25,0.75, or a file of them with --sizes"
        )
    return options.values(diameters, "--diameters"), options.values(fractions, "--fractions")


def _against_simulation(mix: Mixture) -> str:
    states = [state for state in installed(MixtureSimulation) if state.d == mix.d]
    misses = np.abs([deviation(mix.fluid, mix.rule, state) for state in states])
    reached = misses[np.isfinite(misses)]
    if not len(reached):
        return "" if mix.d == 1 else f"No simulated mixture at d = {mix.d} tests this rule."
    return (
        f"On {counted(len(reached), 'simulated mixture')} at d = {mix.d}, "
        f"this equation's Z is off by up to {100 * reached.max():.2g} %."
    )


def show(mix: Mixture, rows: list[Row], form: str, *, has_errors: bool) -> None:
    """The rows, and what a reader must know about them."""
    count = len(mix.diameters)
    headings = dict(HEADINGS)
    if count <= _SPECIES_SHOWN:
        headings |= {
            species_column(PROPERTIES[PER_SPECIES], i): f"mu_ex_{i}/kT" for i in range(1, count + 1)
        }
    if count <= _PAIRS_SHOWN:
        pairs = itertools.combinations_with_replacement(range(1, count + 1), 2)
        headings |= {species_column(PROPERTIES[PER_PAIR], i, j): f"g_{i}{j}" for i, j in pairs}
    emit_properties(rows, form, headings)
    if count > _SPECIES_SHOWN and form == "table":
        say(f"note: --format csv or json also gives the {count} chemical potentials")
    if _PAIRS_SHOWN < count <= MOST_PAIRED and form == "table":
        say("note: --format csv or json also gives the contact values")
    unused = f"the rule {mix.rule.name} does not use the equation {mix.fluid.spec}"
    for note in mix.fluid.notes if mix.uses_fluid else [unused]:
        say(f"note: {note}")
    say(f"The rule is {mix.rule.name}. Density and pressure P/kT are in the diameters' unit.")
    if has_errors:
        method = "" if mix.fluid.own_error else ", and the method's"
        say(f"The bars cover the pure fluid only. They omit the rule's own error{method}.")
    if comparison := _against_simulation(mix):
        say(comparison)
