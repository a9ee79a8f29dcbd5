"""`hscore.build`: a spec, the coefficients to build it on, and the data to fit it to."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import InputError, warn, whole_number
from hscore._plugins import data, fit_data
from hscore._plugins.building import Spec, chosen_series, find_method, parse_spec
from hscore._plugins.records import Simulation
from hscore._virial.series import MAX_TERMS, VirialSeries


def _own_sets(given: object, series: VirialSeries, phase: str) -> list[Simulation]:
    """The user's simulations, as those of an infinite system."""
    sets: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(one, Simulation) for one in sets):
        raise InputError(
            f"simulations must be hscore.Simulation objects, not {given!r:.60}; "
            "hscore.read_simulation makes one of a file"
        )
    for one in sets:
        if one.d != series.d:
            raise InputError(f"{one.name} has d = {one.d}, but the fit is for d = {series.d}")
        if one.phase == "crystal" and phase != "crystal":
            raise InputError(f"{one.name} is of a crystal, but the fit is of a {phase}")
        if one.phase == "crystal" and np.isfinite(one.particles).any():
            warn(
                f"{one.name} is fitted as it is: a crystal's Z is not shifted to an infinite system"
            )
    fluids, crystals = ([one for one in sets if one.phase == kind] for kind in ("fluid", "crystal"))
    if any(np.isfinite(one.particles).any() for one in fluids):
        from hscore._compare.comparison import for_infinite_system  # which loads xarray

        sets = for_infinite_system(fluids, series.d, series) + crystals
    return [attrs.evolve(one, particles=math.inf) for one in sets]


def _range(given: Any) -> tuple[float, float]:
    ends = list(given) if isinstance(given, Iterable) else []
    if len(ends) != 2 or not all(isinstance(end, numbers.Real) for end in ends):
        raise InputError(f"fit_range is the lowest and highest η, as in (0, 0.45), not {given!r}")
    if not 0 <= ends[0] < ends[1]:
        raise InputError(f"the range of a fit must rise from η ≥ 0, and {given!r} does not")
    return float(ends[0]), float(ends[1])


def _chosen_sets(
    spec: Spec, series: VirialSeries, simulations: object, fit_range: object
) -> list[Simulation]:
    """Every point that is asked for counts, so each is marked as stable."""
    if simulations is None:
        sets = data.simulations(series, spec.method.phase)
    else:
        sets = _own_sets(simulations, series, spec.method.phase)
    if fit_range is not None:
        low, high = _range(fit_range)
        sets = fit_data.within(sets, low, high)
        if not sets:
            raise InputError(f"no simulation lies between η = {low:g} and {high:g}")
    return [attrs.evolve(one, stable=[True] * len(one.eta)) for one in sets]


def _with_coefficients(spec: Spec, highest: object) -> Spec:
    if not spec.constants:
        raise InputError(f"{spec.text()} has no constants to fit to the coefficients")
    count = MAX_TERMS if highest is True else highest
    return attrs.evolve(spec, fitted_orders=whole_number("fit_coefficients", count, 2, MAX_TERMS))


def build(
    spec: str,
    /,
    d: int | None = None,
    *,
    source: str | None = None,
    series: VirialSeries | None = None,
    simulations: Simulation | Iterable[Simulation] | None = None,
    fit_range: tuple[float, float] | None = None,
    fit_coefficients: bool | int | None = None,
    **parameters: Any,
) -> EquationOfState:
    """The equation of state of a method, such as "name" or "name:key=value".

    Give the dimension `d`, with a named `source` if not "best", or give your own `series`.

    A method's constants are fitted to the installed simulations of the stable fluid, or to all
    points of your `simulations`. `fit_range` takes the points between two η, stable or not.
    `fit_coefficients` adds the virial coefficients as data: all if true, or up to that order.
    """
    fitting: dict[str, Any] = {
        "simulations": simulations,
        "fit_range": fit_range,
        "fit_coefficients": fit_coefficients,
    }
    # A method's own parameter keeps its name.
    for parameter in find_method(spec)[1].parameters:
        if (value := fitting.pop(parameter.name, None)) is not None:
            parameters[parameter.name] = value
    return fitted_as_asked(parse_spec(spec, parameters), d, source, series, **fitting)


def fitted_as_asked(
    spec: Spec,
    d: int | None,
    source: str | None,
    series: VirialSeries | None,
    simulations: object = None,
    fit_range: object = None,
    fit_coefficients: object = None,
) -> EquationOfState:
    """As `build`, for a spec that is already parsed."""
    if fit_coefficients:
        spec = _with_coefficients(spec, fit_coefficients)
    series = chosen_series(spec, d, source, series)
    if simulations is not None or fit_range is not None:
        if not spec.can_be_fitted:
            raise InputError(f"{spec.text()} has no constants to fit to simulations")
        spec = attrs.evolve(spec, simulations=_chosen_sets(spec, series, simulations, fit_range))
    return spec.build(series)
