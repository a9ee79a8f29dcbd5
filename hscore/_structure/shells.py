"""g(r) as a histogram sees it: its mean over each shell's volume."""

from collections.abc import Callable

import numpy as np

from hscore._numerics.types import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def shell_means(
    function: Callable[[Array], Array], d: int, diameters: Array, edges: Array
) -> Array:
    """Of a function of r that may jump at contact, with the axes (shells, species, species)."""
    contacts = np.add.outer(diameters, diameters).ravel() / 2
    cuts = np.union1d(edges, contacts[(edges[0] < contacts) & (contacts < edges[-1])])
    half_widths = np.diff(cuts)[:, None] / 2
    r = cuts[:-1, None] + half_widths * (1 + _NODES)
    volumes = half_widths * _WEIGHTS * (r / edges[-1]) ** (d - 1)
    values = function(r.ravel()).reshape(*r.shape, len(diameters), len(diameters))
    firsts = np.searchsorted(cuts, edges[:-1])
    totals = np.add.reduceat(np.einsum("pn,pnij->pij", volumes, values), firsts)
    return np.asarray(totals / np.add.reduceat(volumes.sum(axis=1), firsts)[:, None, None])
