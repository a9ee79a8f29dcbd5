"""The structure under a closure, on a grid that is fine enough for it."""

import functools
import math

import numpy as np

from hscore._errors import BuildError, UnsupportedError
from hscore._numerics.types import Array
from hscore._ornstein_zernike.correlations import Correlations
from hscore._ornstein_zernike.panels import Panels, spaced
from hscore._ornstein_zernike.solver import Closure, Grid, OnGrid, Problem, solve
from hscore._ornstein_zernike.spectrum import Spectrum, fit_edge
from hscore._ornstein_zernike.spheres import Spheres
from hscore._ornstein_zernike.transform import K_PHASE, R_PHASE

# The highest wave number. A mixture costs far more, and is given a little less.
_CUTOFF, _MIXTURE_CUTOFF = 100.0, 60.0
# Below this wave number S(k) may have sharp peaks, and its panels are so many times narrower.
_PEAKS_END, _NARROWER = 16.0, 4
# Rounding errors in c(r) are multiplied by r^d, which must stay below this.
_LARGEST_VOLUME = 1e7
# Shares of 1/S(0) that may lie in the last stretch of r, and of S(k) that a panel may miss.
_TAIL, _ROUGHNESS = 1e-3, 3e-3
_MOST_REFINEMENTS = 3
_HIGHEST_DIMENSION = 64
_WIDEST_RATIO = 50


def _wave_numbers(d: int, cutoff: float, reach: float, scale: float, narrower: int) -> Panels:
    peaks_end, width = (_PEAKS_END + d) / scale, min(K_PHASE / reach, 2 / scale)
    low = spaced([0.0, peaks_end], width / narrower)
    return Panels(np.union1d(low, spaced([peaks_end, cutoff], width)))


@functools.lru_cache(maxsize=4)
def _grid(d: int, diameters: tuple[float, ...], scale: float, level: int) -> Grid:
    """Correlations have the length `scale`. Each level reaches further and is finer in k."""
    contacts = np.add.outer(diameters, diameters) / 2
    cutoff = (_CUTOFF if len(diameters) == 1 else _MIXTURE_CUTOFF) + 4 * max(d - 9, 0)
    cutoff /= math.sqrt(max(min(diameters), scale / 8) * scale)
    longest = _LARGEST_VOLUME ** (1 / d)
    reach = min(1 + scale * min(1 + 18 / d, 10) * 1.5**level, longest)
    r = Panels(spaced([0.0, *contacts.flat, reach], R_PHASE / cutoff))
    return Grid(d, contacts, r, _wave_numbers(d, cutoff, reach, scale, _NARROWER * 2**level))


def _is_converged(found: OnGrid) -> bool:
    grid, spheres = found.grid, found.spheres
    weights = spheres.density * np.outer(spheres.fractions, spheres.fractions)
    is_last = grid.distances > grid.r_panels.end - min(1, (grid.r_panels.end - 1) / 4)
    tail = (weights * grid.integral(is_last * abs(found.direct_in_r))).sum()
    total = (weights * (found.direct + spheres.indirect(found.direct))).sum(axis=(1, 2))
    stiffness = 1 + abs(weights * found.direct_at_zero).sum()
    return bool(tail < _TAIL * stiffness and grid.k_panels.roughness(total).max() < _ROUGHNESS)


class Solution(Correlations):
    """What `solve_closure` returns."""

    def __init__(self, found: OnGrid, level: int) -> None:
        self._found, self._level = found, level
        super().__init__(
            found.spheres,
            lambda k: self.spectrum(k),
            contact_values=found.grid.at_contact(found.g),
            radial=self._closed,
        )

    @functools.cached_property
    def spectrum(self) -> Spectrum:
        found, d, contacts = self._found, self.spheres.d, self.spheres.contacts
        is_high = found.grid.k > found.grid.k_panels.end / 4
        k, direct = found.grid.k[is_high], found.direct[is_high]
        edge = fit_edge(d, contacts, k, direct, self.contact_values)
        return Spectrum(d, contacts, found.grid.k_panels, found.direct, edge)

    @property
    def compressibility(self) -> float:
        spheres = self.spheres
        return float(1 / (1 - spheres.densities @ self._found.direct_at_zero @ spheres.fractions))

    def _closed(self, r: Array) -> Array:
        return self._found.closed(self.indirect(r), r[:, None, None])


def solve_closure(
    spheres: Spheres,
    closure: Closure,
    start: Solution | None = None,
    *,
    direct_at_zero: Array | None = None,
    rough: bool = False,
) -> Solution:
    """The solution in which g = closure(γ, r, γ at contact) outside the cores, or a BuildError.

    A solution for the same diameters, as a `start`, saves most of the work. A `rough` solution is
    quick, and good only as such a start. With `direct_at_zero`, each g_ij is changed by a broad
    swell of up to 30 %, to give that c_ij(k = 0).
    """
    problem = Problem(spheres, closure, direct_at_zero)
    if spheres.d > _HIGHEST_DIMENSION:
        raise UnsupportedError(f"closures are solved up to d = {_HIGHEST_DIMENSION}")
    if spheres.diameters.min() * _WIDEST_RATIO < 1:
        raise UnsupportedError(f"closures are solved for size ratios up to {_WIDEST_RATIO}")
    for level in range(start._level if start else 0, _MOST_REFINEMENTS + 1):
        grid = _grid(spheres.d, tuple(spheres.diameters), spheres.typical_diameter, level)
        found = solve(grid, problem, start._found if start else None, rough=rough)
        spheres.require_faded(found.direct[grid.k > 0.7 * grid.k_panels.end])
        start = Solution(found, level)
        if rough or _is_converged(found):
            return start
    raise BuildError("the correlations reach too far at this density for the solver to converge")
