"""Every method in every dimension, as one Dataset."""

import functools
import itertools
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from hscore._archive.fingerprints import with_fingerprints
from hscore._archive.normal_form import with_approximant
from hscore._compare import (
    families,
    provenance,
    rule_deviations,
    theory_deviations,
    variables,
    workers,
)
from hscore._compare.best_method import best_method
from hscore._compare.diagnostics import Diagnostics
from hscore._compare.dimension_inputs import DimensionInputs, fluid_grid, series_or_ideal
from hscore._compare.method_cell import judge, known_series, new_table, quietly
from hscore._compare.method_rows import MOST, MethodRow, MethodRows, chosen, every_method
from hscore._compare.pair_states import chosen_states, has_own_theory
from hscore._compare.provenance import AnySimulation
from hscore._eos import sampling
from hscore._eos.arrays import as_points
from hscore._eos.equation import EquationOfState
from hscore._errors import HscoreWarning, InputError, UnsupportedError
from hscore._finite_size.correction import to_infinite
from hscore._numerics.types import Array
from hscore._plugins import data
from hscore._plugins.building import build
from hscore._plugins.records import MixtureSimulation, Simulation
from hscore._plugins.registry import installed
from hscore._plugins.structure_records import PairSimulation
from hscore._ranking.ranks import rank
from hscore._virial.conventions import dimension
from hscore._virial.series import VirialSeries

_ORDERS = 32
_MAX_SAMPLES = 100_000
_MAX_POINTS = 10_001
_DIMENSIONS = {
    "method": "method spec",
    "d": "dimension of space",
    "point": "index of the packing fraction",
    "wide_point": "index of the packing fraction along wide_eta",
    "sim_point": "index of the simulated point",
    "crystal_point": "index of the simulated point of the crystal",
    "mixture_point": "index of the simulated mixture",
    "species": "index of the species",
    "pair_state": "index of the state whose g(r) was simulated",
    "pair_species": "index of the species of that state",
    "pair": "index of the pair of species, in the order 11, 21, 22, 31, 32, 33",
    "shell": "index of the shell, from contact outward",
    "theory": "name of the theory of structure",
    "n": "order of the virial coefficient",
    "terms": "number of virial coefficients used",
    "family": "method spec without its order",
    "rule": "name of the mixing rule",
    "parameter": "name of the parameter",
    "landmark": "name of the landmark",
    "source": "name of the coefficient source or simulation",
    "plugin": "name of the plugin",
    "diagnostic": "name of the diagnostic",
}


def _listed(values: object, single: type, name: str) -> list[Any]:
    if isinstance(values, single) or not isinstance(values, Iterable):
        values = [values]
    found = list(itertools.islice(values, MOST + 1))
    if not 0 < len(found) <= MOST:
        raise InputError(f"{name} must hold from 1 to the limit of {MOST} entries")
    return found


def _records(values: object, name: str, *kinds: type) -> list[Any]:
    items = _listed(values, kinds[0], name) if values else []
    if not all(isinstance(item, kinds) for item in items):
        expected = " or ".join(f"hscore.{kind.__name__}" for kind in kinds)
        raise InputError(f"expected {expected} objects, not {items!r:.60}")
    return items


def _grid(eta: ArrayLike, samples: int) -> Array:
    """The user's packing fractions, in rising order."""
    points = as_points(eta, "eta")
    if points.ndim > 1 or not 0 < points.size <= _MAX_POINTS:
        raise InputError(f"eta must be one row of 1 to the limit of {_MAX_POINTS} numbers")
    if (outside := points[~((points >= 0) & (points < 1))]).size:
        raise InputError(f"eta holds packing fractions, so 0 ≤ η < 1, not {outside[0]:g}")
    sampling.check_work(points.size, samples)
    return np.unique(points)


def _dimensions(
    dimensions: int | Iterable[int] | None,
    series: list[VirialSeries],
    built: list[EquationOfState],
    sets: list[AnySimulation],
) -> list[int]:
    if dimensions is None:
        dimensions = {one.d for one in series} | {eos.d for eos in built} or range(1, 10)
    ds = sorted({dimension(d) for d in _listed(dimensions, int, "dimensions")})
    if unused := sorted({one.d for one in sets} - {*ds}):
        raise InputError(f"a simulation has d = {unused[0]}, which is not among those compared")
    if unused := sorted({eos.d for eos in built} - {*ds}):
        raise InputError(f"an equation has d = {unused[0]}, which is not among those compared")
    return ds


def _known(
    ds: list[int], source: str, series: list[VirialSeries], built: list[EquationOfState]
) -> dict[int, VirialSeries | UnsupportedError]:
    """The user's series, else the source's, else the longest that an equation was built on."""
    given = {one.d: one for one in series}
    if len(given) < len(series):
        raise InputError("give one series for each dimension, not several")
    known = {d: given[d] if d in given else known_series(d, source) for d in ds}
    for eos in sorted(built, key=lambda eos: -len(eos.series)):
        if eos.series.eta_max:  # of another model, which the source's series cannot judge
            known[eos.d] = given.setdefault(eos.d, eos.series)
        elif isinstance(known[eos.d], UnsupportedError):
            known[eos.d] = eos.series
    errors = [error for error in known.values() if isinstance(error, UnsupportedError)]
    if len(errors) == len(ds):
        raise errors[0]
    return known


def for_infinite_system(
    sets: list[Simulation], d: int, known: VirialSeries | UnsupportedError
) -> list[Simulation]:
    """Shifted for N with the best installed equation, whichever methods are being compared."""
    if not any(np.isfinite(one.particles).any() for one in sets):
        return sets
    # The user's coefficients serve only in a dimension that has no others.
    series = next((s for s in (known_series(d), known) if isinstance(s, VirialSeries)), None)
    is_of_spheres = not series_or_ideal(d, known).eta_max
    if is_of_spheres and (spec := best_method(d, series)):
        eos = build(spec, d, series=series)
        return [to_infinite(one, eos) for one in sets]
    message = f"no installed method serves at d = {d}, so its simulations are not shifted for N"
    warnings.warn(message, HscoreWarning, stacklevel=3)
    return sets


def _has_solids(rows: MethodRows, d: int) -> bool:
    working = (one for one in rows.values() if isinstance(one, MethodRow))
    return any(one.has(d) and one.spec.method.phase != "fluid" for one in working)


def _warn_of_unused(results: xr.Dataset, own: list[AnySimulation]) -> None:
    """Say which of the user's crystals and mixtures judge nothing, or judge it unshifted for N."""
    for one in own:
        if isinstance(one, PairSimulation):
            continue
        here = results.sel(d=one.d)
        phases = here["phase"].values[here["status"].values == "ok"]
        if isinstance(one, MixtureSimulation):
            if "mixture_fluid" in here and here["mixture_fluid"].item():
                continue
            problem = "judges no mixing rule, since no sound fluid is compared to apply one to"
        elif one.phase != "crystal":
            continue
        elif "crystal" not in phases:
            problem = "is of a crystal, but no equation of a crystal is compared there"
        elif np.isfinite(one.particles).any():
            problem = "is taken as it is: hscore cannot shift a crystal's Z to an infinite system"
        else:
            continue
        warnings.warn(f"{one.name} at d = {one.d} {problem}", HscoreWarning, stacklevel=3)


def _choices(results: xr.Dataset, ds: Iterable[int]) -> dict[int, str]:
    return {d: choice.method for d in ds if (choice := rank(results, d).choice)}


def _joined(results: xr.Dataset, part: xr.Dataset) -> xr.Dataset:
    """With the part's variables, unless a diagnostic has used one of their names."""
    if taken := sorted(map(str, {*part.variables} & {*results.variables} - {"method", "d"})):
        message = f"a diagnostic uses the name {taken[0]!r}, so hscore leaves out its own"
        warnings.warn(message, HscoreWarning, stacklevel=3)
        return results
    return results.assign(part.data_vars)


def compare(
    methods: str | EquationOfState | Iterable[str | EquationOfState] | None = None,
    dimensions: int | Iterable[int] | None = None,
    *,
    source: str = data.BEST,
    series: VirialSeries | Iterable[VirialSeries] = (),
    simulations: AnySimulation | Iterable[AnySimulation] = (),
    eta: ArrayLike | None = None,
    samples: int = sampling.DEFAULT_SAMPLES,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Run `methods` (all that are installed) in `dimensions`, and judge each.

    A method is a spec, which may hold ranges ("name:order=0..3"), or a built equation. The
    dimensions are by default those of your equations and `series`, or else 1 to 9. Your `series`
    replace the `source` in their dimensions. Your `simulations` join the catalog's. Those of the
    fluid are shifted to an infinite system if they give their `particles`, those of a crystal
    judge the crystals, and a `MixtureSimulation` judges the mixing rules. `eta` replaces the grid
    of 51 points over the fluid range, and does not change the ranking. `samples=0` leaves out the
    error bars. `progress(done, total)` follows the run.

    The theories of structure are judged too, unless you name `methods` and bring neither a theory
    nor a `PairSimulation` of your own.
    """
    samples, seed = sampling.checked(samples, seed, fewest=0)
    if samples > _MAX_SAMPLES:
        raise InputError(f"a comparison has a limit of {_MAX_SAMPLES} samples, not {samples}")
    items = [] if methods is None else _listed(methods, str, "methods")
    rows = chosen(items) if items else every_method()
    built = [item for item in items if isinstance(item, EquationOfState)]
    own_series = _records(series, "series", VirialSeries)
    own_sets = _records(simulations, "simulations", Simulation, MixtureSimulation, PairSimulation)
    grid = None if eta is None else _grid(eta, samples)
    ds = _dimensions(dimensions, own_series, built, own_sets)
    known = _known(ds, source, own_series, built)
    models = {d: series_or_ideal(d, known[d]) for d in ds}
    of_spheres = [d for d in ds if not models[d].eta_max]
    catalog: list[AnySimulation] = [*installed(Simulation), *installed(MixtureSimulation)]
    all_sets = [*(one for one in catalog if one.d in of_spheres), *own_sets]
    own_pairs = [one for one in own_sets if isinstance(one, PairSimulation)]
    with_theories = not items or own_pairs or has_own_theory()
    pairs = chosen_states(of_spheres, own_pairs) if with_theories else []
    pure = [one for one in all_sets if isinstance(one, Simulation)]
    mixtures = [one for one in all_sets if isinstance(one, MixtureSimulation)]
    sets = {d: data.with_branches(pure, models[d]) for d in ds}
    all_inputs = [
        DimensionInputs(
            d=d,
            known=known[d],
            simulations=for_infinite_system(sets[d], d, known[d]),
            eta=fluid_grid(models[d]) if grid is None else grid,
            crystals=data.with_branches(pure, models[d], "crystal"),
            with_solids=_has_solids(rows, d),
            samples=samples,
            seed=seed,
        )
        for d in ds
    ]

    all_series = [inputs.series for inputs in all_inputs]
    # Rods have exact coefficients without end, which need not all be kept.
    orders = max([_ORDERS, *(len(one) for one in all_series if one.d > 1), *map(len, own_series)])
    table = new_table(rows, ds, len(all_inputs[0].eta), orders)
    table.add(provenance.of_data(all_series, [*pairs, *all_sets]))
    table.add(provenance.of_plugins())
    for inputs in all_inputs:
        table.add(variables.of_inputs(inputs, sets[inputs.d], orders), d=inputs.d)

    diagnostics, cells = Diagnostics(), list(itertools.product(all_inputs, rows.items()))
    convergence = families.Convergence(rows, all_inputs)

    def judge_cell(index: int) -> None:
        inputs, (label, row) = cells[index]
        outputs = functools.partial(variables.outputs, inputs=inputs, orders=orders)
        judge(table, label, row, inputs, diagnostics, outputs)
        convergence.add(label, inputs)

    def tick(done: int) -> None:
        if progress:
            progress(done, len(cells) + len(pairs))

    groups = [
        [first + position for position in group]
        for first in range(0, len(cells), len(rows))
        for group in convergence.groups(list(rows))
    ]
    with quietly():
        workers.fill(judge_cell, groups, [table, convergence.table], tick)
        results = table.dataset(_DIMENSIONS).set_coords("eta")
        mixed = rule_deviations.deviations(results, rows, all_inputs, mixtures)
        # Theories take the best equation. A whole comparison has found it, and spares the search.
        is_whole = source == data.BEST and not (items or own_series or own_sets)
        best = _choices(results, {one.d for one in pairs}) if is_whole else {}
        theories = theory_deviations.deviations(ds, pairs, best, lambda n: tick(len(cells) + n))
    for part in (convergence.table, mixed, theories):
        results = _joined(results, part.dataset(_DIMENSIONS))
    _warn_of_unused(results, own_sets)

    arguments = {
        f"methods={list(rows)}": bool(items),
        f"dimensions={ds}, {source=}": True,
        "series=...": bool(own_series),
        "simulations=...": bool(own_sets),
        "eta=...": grid is not None,
    }
    given = ", ".join(text for text, is_given in arguments.items() if is_given)
    command = f"hscore.compare({given}, {samples=}, {seed=})"
    results.attrs = provenance.attributes(all_series, samples, seed, command)
    return with_fingerprints(with_approximant(results))
