"""Coefficients, simulations and landmarks, gathered from the plugins."""

import collections
import itertools
import math
import warnings
from collections.abc import Iterable

import attrs

from hscore._errors import HscoreWarning, PluginError, UnsupportedError, describe, unknown_name
from hscore._plugins.hooks import HOOK_OF
from hscore._plugins.records import CoefficientSource, Landmark, Simulation
from hscore._plugins.registry import DISABLE, Plugin, installed, registry
from hscore._virial.conventions import dimension
from hscore._virial.series import VirialSeries

BEST = "best"
Entries = dict[int, tuple[float, float, str]]


def _entries(plugin: Plugin, source: CoefficientSource, d: int) -> Entries:
    """n: (B_n/B_2^(n-1), its error, the source's name)."""
    if d not in source.dimensions:
        return {}
    try:
        table = source.coefficients(d)
        entries = {int(n): (float(v), float(e), source.name) for n, (v, e) in table.items()}
        for n, (value, error, _) in entries.items():
            if n < 1 or not math.isfinite(value) or error < 0:
                raise PluginError(f"n = {n} has the value {value} ± {error}")
    except Exception as error:
        raise PluginError(
            f"source {source.name!r} of plugin {plugin} failed at d = {d}: {describe(error)}"
        ) from error
    return entries


def _size_of_error(entry: tuple[float, float, str]) -> float:
    return math.inf if math.isnan(entry[1]) else entry[1]


def best_entries(d: int) -> Entries:
    """For each order, the exact value or else the published one with the smallest error."""
    best: Entries = {1: (1.0, 0.0, "exact"), 2: (1.0, 0.0, "exact")}
    for plugin, source in registry().offers(CoefficientSource):
        try:
            entries = _entries(plugin, source, d) if source.in_best else {}
        except PluginError as error:
            warnings.warn(str(error), HscoreWarning, stacklevel=2)
            continue
        for n, entry in entries.items():
            if n not in best or _size_of_error(entry) < _size_of_error(best[n]):
                best[n] = entry
    return best


def virial_series(d: int, source: str = BEST) -> VirialSeries:
    """The coefficients of dimension d from a named source, or the best known of each order.

    A named source supplies its own orders; "best" fills the gaps below its highest.
    """
    d = dimension(d)
    entries = best_entries(d)
    count = next(n for n in range(1, len(entries) + 2) if n + 1 not in entries)
    if source != BEST:
        plugin, named = registry().find(CoefficientSource, source, also=(BEST,))
        if own := _entries(plugin, named, d):
            entries, count = entries | own, max(own)
        elif count == 2 or any(error for _, error, _ in entries.values()):
            raise UnsupportedError(
                f"source {source!r} has d = {', '.join(map(str, named.dimensions))}, not d = {d}"
            )
    elif count == 2:
        raise UnsupportedError(
            f"no installed source has coefficients for d = {d}; "
            "bring your own with --coefficients FILE or hscore.VirialSeries"
        )
    if gaps := [n for n in range(1, count + 1) if n not in entries]:
        raise UnsupportedError(f"source {source!r} skips n = {gaps[0]} at d = {d}, as do the rest")
    values, errors, origins = zip(*(entries[n] for n in range(1, count + 1)), strict=True)
    return VirialSeries(d, values, errors, convention="reduced", source=source, origins=origins)


def _undisputed(offers: list[tuple[Plugin, Landmark]]) -> Landmark | None:
    """The first of the offers for one landmark, passing over equals that disagree."""
    if len(offers) == 1:
        return offers[0][1]
    hook = HOOK_OF[Landmark]
    for _, group in itertools.groupby(offers, lambda one: registry().standing(one[0], hook)):
        equals = list(group)
        first, mark = equals[0]
        rivals = [plugin for plugin, other in equals if plugin != first and other.eta != mark.eta]
        if not rivals:
            return mark
        message = (
            f"plugins {first} and {rivals[0]} disagree on {mark.name!r} at d = {mark.d}, so "
            f"neither counts; switch one off with {DISABLE}=PLUGIN"
        )
        warnings.warn(message, HscoreWarning, stacklevel=1)
    return None


def _of_spheres(d: int | VirialSeries) -> int | None:
    """The dimension whose data apply. None do to a series that states its own range."""
    if isinstance(d, VirialSeries):
        return None if d.eta_max else d.d
    return d


def landmarks(d: int | VirialSeries) -> dict[str, Landmark]:
    """Those of a dimension or a series, by name. Of several with one name, pluggy's order rules."""
    offered = [one for one in registry().offers(Landmark) if one[1].d == _of_spheres(d)]
    claimed = {mark.name for _, mark in offered if not mark.fallback}
    by_name = collections.defaultdict(list)
    for plugin, mark in offered:
        if not (mark.fallback and mark.name in claimed):
            by_name[mark.name].append((plugin, mark))
    return {name: kept for name, offers in by_name.items() if (kept := _undisputed(offers))}


def landmark(d: int | VirialSeries, name: str) -> float | None:
    """The packing fraction of "freezing", "melting", "random_close_packing" or "close_packing"."""
    mark = landmarks(d).get(name)
    return mark.eta if mark else None


def fluid_range(d: int | VirialSeries) -> float:
    """The top of the default range of η: a series' own, freezing, or a convention tracking it."""
    if isinstance(d, VirialSeries):
        return d.eta_max or fluid_range(d.d)
    return landmark(d, "freezing") or (0.9 if d == 1 else (d + 1) / 2**d)


def with_branches(
    sets: Iterable[Simulation], d: int | VirialSeries, phase: str = "fluid"
) -> list[Simulation]:
    """The sets of one dimension and phase, each with `stable` filled in."""
    low, high = 0.0, landmark(d, "freezing") or math.inf
    if phase == "crystal":
        low, high = landmark(d, "melting") or 0.0, math.inf
    if isinstance(d, VirialSeries):
        high, d = d.eta_max or high, d.d
    return [
        attrs.evolve(one, stable=(low <= one.eta) & (one.eta <= high))
        if one.stable is None
        else one
        for one in sets
        if one.d == d and one.phase == phase
    ]


def simulations(d: int | VirialSeries, phase: str = "fluid") -> list[Simulation]:
    """The installed simulation results of a dimension or a series, for the "fluid" or "crystal"."""
    if phase not in (known := ("fluid", "crystal")):
        raise unknown_name("phase", phase, known)
    spheres = _of_spheres(d) if isinstance(d, VirialSeries) else dimension(d)
    return with_branches(installed(Simulation), spheres, phase) if spheres else []
