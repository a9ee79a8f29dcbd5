"""One smooth equation, fitted to the coefficients and the simulations together."""

import functools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

import hscore
from hscore.numerics import Array
from hscore_reference.fit import MOST_ORDERS, Fit, Points, fit

_FEWEST_POINTS = 4
# χ² is refused this many of its standard deviations above the number of data.
_MISFIT_SIGMAS = 6
# Density 0.88. Nearer freezing the fit lies above very large simulations by more than its bars.
_DISKS_END = 0.88 * math.pi / 4 + 1e-12


@attrs.frozen(slots=False, eq=False, repr=False)
class Fitted(hscore.Formula):
    """A formula whose error bars are those of its fit."""

    found: Fit = attrs.field(kw_only=True)
    values: Array = attrs.field(kw_only=True)

    def taylor(self, count: int, scale: float) -> Array:
        """Z is linear in the a_k, so one expansion of the basis serves every sample."""
        terms = self.found.basis.series(self.found.powers, count, scale)
        return np.asarray(np.eye(1, count)[0] + self.values @ terms.T)

    def end(self, limit: float) -> Array:
        return np.asarray(min(limit, self.found.reach))

    @property
    def own_error(self) -> bool:
        return True

    def replicas(self, count: int, rng: np.random.Generator) -> hscore.Form:
        normals = rng.standard_normal((count, self.found.root.shape[1]))
        return _equation(self.found, self.found.mean + normals @ self.found.root.T)


def _equation(found: Fit, values: Array) -> Fitted:
    basis = found.basis
    singularities = [hscore.Singularity(1.0, "branch point", exponent=-1)]
    if basis.r != 1:
        singularities += [hscore.Singularity(basis.r / (basis.r - 1), "branch point", exponent=0.5)]
    names = [f"a{power}" for power in found.powers]
    return Fitted(
        functools.partial(basis.z, found.polynomial(values)),
        found=found,
        values=values,
        singularities=singularities,
        parameters={"r": basis.r, "scale": basis.scale, **dict(zip(names, values.T, strict=True))},
        matches=found.exact_orders,
        fitted=True,
        valid=(0.0, min(basis.top, _DISKS_END) if basis.d == 2 else basis.top),
    )


def usable(simulations: Sequence[hscore.Simulation], d: int) -> Points:
    """Every point that has an error and is for an infinite system."""
    # Disks have no metastable fluid: past freezing they are inside the transition.
    highest = hscore.fluid_range(d) if d == 2 else 1.0
    rows = [
        (eta, z, std)
        for one in simulations
        for eta, z, std, particles in zip(one.eta, one.Z, one.Z_std, one.particles, strict=True)
        if std > 0 and particles == math.inf and eta <= highest
    ]
    if len(rows) < _FEWEST_POINTS:
        raise hscore.UnsupportedError("there are too few simulations to fit; use consensus")
    return Points(*np.array(rows).T)


def fitted_to(series: hscore.VirialSeries, points: Points) -> Fitted:
    found = fit(series, points)
    if found.chi_squared > found.data + _MISFIT_SIGMAS * math.sqrt(2 * found.data):
        raise hscore.BuildError(
            f"these coefficients contradict the simulations: χ² = {found.chi_squared:.3g} for "
            f"{found.data} values"
        )
    return attrs.evolve(_equation(found, found.mean), uses=min(len(series), MOST_ORDERS))


def reference(
    series: hscore.VirialSeries, simulations: Sequence[hscore.Simulation] | None = None
) -> hscore.Form:
    if simulations is None:
        simulations = hscore.simulations(series)
    if series.d > 1:
        return fitted_to(series, usable(simulations, series.d))
    if not np.allclose(series.b, 1):
        raise hscore.BuildError("these are not the coefficients of hard rods, which are all 1")
    return hscore.Rational([1], poles={1: 1}, fitted=True)  # exact: every a_k but a_0 is zero


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "reference",
        reference,
        summary="a least-squares fit to the coefficients and the simulations, with its error bar",
        citation="hscore; for d ≥ 4 it rests on hscore's own, unrefereed simulations",
        dimensions=range(1, 10),
        recommended=True,
        fallback=True,
        takes_simulations=True,
    )
