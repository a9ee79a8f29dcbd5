"""Padé, Levin, rescaled and truncated virial series; Carnahan-Starling and its kin."""

import hscore
from hscore_classic import formulas, resummations


@hscore.hookimpl
def hscore_approximant_builders() -> list[hscore.Method]:
    return [*resummations.METHODS, *formulas.METHODS]
