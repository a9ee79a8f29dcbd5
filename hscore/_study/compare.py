"""Every method in every dimension, as one Dataset."""

import datetime
import functools
import itertools
import warnings
from collections.abc import Callable, Iterable, Sequence
from importlib import metadata
from typing import Any

import attrs
import numpy as np
import xarray as xr

from hscore._eos import sampling
from hscore._errors import (
    HscoreError,
    HscoreWarning,
    InputError,
    PluginError,
    UnsupportedError,
    describe,
)
from hscore._numerics.conventions import dimension
from hscore._numerics.series import VirialSeries
from hscore._numerics.types import Array
from hscore._plugins import data
from hscore._plugins.building import Spec, ideal_gas, parse_spec
from hscore._plugins.records import Case, CoefficientSource, Diagnostic, Method, Simulation
from hscore._plugins.registry import installed, registry
from hscore._study import measure
from hscore._study.archive import FORMAT
from hscore._study.cells import Assembly, entries_of, entry
from hscore._version import __version__

POINTS = 51
_ORDERS = 32
_MAX_SAMPLES = 100_000
_DIMENSIONS = {
    "method": "method spec",
    "d": "dimension of space",
    "point": "index of the packing fraction",
    "n": "order of the virial coefficient",
    "parameter": "name of the parameter",
    "landmark": "name of the landmark",
    "source": "name of the coefficient source or simulation",
    "plugin": "name of the plugin",
    "diagnostic": "name of the diagnostic",
}


def _listed(values: Any, single: type, name: str) -> list[Any]:
    if isinstance(values, single) or not isinstance(values, Iterable):
        values = [values]
    found = list(itertools.islice(values, 1001))
    if not 0 < len(found) <= 1000:
        raise InputError(f"{name} must hold from 1 to the limit of 1000 entries")
    return found


def _specs(methods: Iterable[str] | None) -> dict[str, Spec | PluginError]:
    """A name that two plugins claim is an error if asked for, and otherwise a failed row."""
    if methods is not None:
        texts = _listed(methods, str, "methods")
        return {str(text).strip(): parse_spec(text) for text in texts}
    specs: dict[str, Spec | PluginError] = {}
    for name in sorted({method.name for method in installed(Method)}):
        try:
            specs[name] = parse_spec(name)
        except PluginError as error:
            specs[name] = error
    if not specs:
        raise InputError("no method is installed")
    return specs


def _known(d: int, source: str) -> VirialSeries | UnsupportedError:
    try:
        return data.virial_series(d, source)
    except UnsupportedError as error:
        return error


@attrs.frozen
class _Run:
    table: Assembly
    orders: int
    samples: int
    seed: int

    def cell(
        self,
        label: str,
        spec: Spec | PluginError,
        known: VirialSeries | UnsupportedError,
        simulations: list[Simulation],
        d: int,
        eta: Array,
    ) -> None:
        add = functools.partial(self.table.add, method=label, d=d)
        status, message, eos = "ok", "", None
        try:
            if isinstance(spec, PluginError):
                raise spec
            spec.check_dimension(d)
            if isinstance(known, UnsupportedError) and spec.terms != 0:
                raise known
            series = known if isinstance(known, VirialSeries) else ideal_gas(d)
            eos = spec.build(series)
            add(measure.outputs(eos, eta, self.orders, self.samples, self.seed))
            case = Case(eos, series, simulations, eta, spec.build, self.samples, self.seed)
            add({"diagnostic_errors": entry(self._diagnose(case, add), "diagnostics that failed")})
        except Exception as error:
            status = "unsupported" if isinstance(error, UnsupportedError) else "failed"
            message = describe(error)
            if isinstance(spec, Spec) and eos is not None:
                message = f"{label} of plugin {spec.plugin} failed at d = {d}: {message}"
        add({
            "status": entry(status, "ok, unsupported or failed"),
            "message": entry(message, "why the status is not ok"),
        })  # fmt: skip

    def _diagnose(self, case: Case, add: Callable[..., None]) -> str:
        errors = []
        for plugin, diagnostic in registry().offers(Diagnostic):
            owner = f"diagnostic {diagnostic.name!r} of plugin {plugin}"
            try:
                cell = entries_of(diagnostic.run(case))
                if taken := cell.keys() & {"status", "message", "diagnostic_errors"}:
                    raise ValueError(f"the name {taken.pop()!r} is taken")
                add(cell, owner)
            except Exception as error:
                errors.append(f"{owner} failed: {describe(error)}")
        return "; ".join(errors)


def _provenance(
    table: Assembly, specs: dict[str, Any], names: set[str], sets: Sequence[Simulation]
) -> None:
    for label, spec in specs.items():
        if isinstance(spec, Spec):
            facts = {
                "spec": entry(spec.text(defaults=True), "the spec with its defaults written out"),
                "citation": entry(str(spec.method.citation), "where the method is published"),
                "summary": entry(str(spec.method.summary), "what the method is"),
                "provider": entry(spec.plugin.name, "plugin that offers the method"),
                "recommended": entry(
                    spec.method.recommended, "1 if preferred where no simulation can judge"
                ),
            }
            table.add(facts, method=label)
    sources = {s.name: s.citation for s in installed(CoefficientSource) if s.name in names}
    sources |= {one.name: one.citation for one in sets}
    plugins = {
        key: f"{plugin.version or 'unpackaged'} ({plugin.status}) {plugin.message}".strip()
        for key, plugin in registry().plugins.items()
    }
    diagnostics = {one.name: one.summary for one in installed(Diagnostic)}
    for name, dim, texts, meaning in (
        ("source_citation", "source", sources, "where the data are published"),
        ("plugin_version", "plugin", plugins, "version and state of each plugin"),
        ("diagnostic_summary", "diagnostic", diagnostics, "what each diagnostic judges"),
    ):
        table.add({name: entry([*map(str, texts.values())], meaning, **{dim: list(texts)})})


def compare(
    methods: Iterable[str] | None = None,
    dimensions: int | Iterable[int] | None = None,
    *,
    source: str = data.BEST,
    series: VirialSeries | Iterable[VirialSeries] = (),
    simulations: Simulation | Iterable[Simulation] = (),
    samples: int = sampling.DEFAULT_SAMPLES,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Run `methods` (all that are installed) in `dimensions` (1 to 9, or those of `series`).

    Your own `series` replace the `source` in their dimensions, and your `simulations` join the
    catalog's. `samples=0` leaves out the error bars. `progress(done, total)` follows the run.
    """
    samples, seed = sampling.checked(samples, seed, fewest=0)
    if samples > _MAX_SAMPLES:
        raise InputError(f"a comparison has a limit of {_MAX_SAMPLES} samples, not {samples}")
    specs = _specs(methods)
    own = _listed(series, VirialSeries, "series") if series else []
    sets = _listed(simulations, Simulation, "simulations") if simulations else []
    for items, kind in ((own, VirialSeries), (sets, Simulation)):
        if not all(isinstance(item, kind) for item in items):
            raise InputError(f"expected hscore.{kind.__name__} objects, not {items!r:.60}")
    given = {one.d: one for one in own}
    if len(given) < len(own):
        raise InputError("give one series for each dimension, not several")
    if dimensions is None:
        dimensions = given or range(1, 10)
    ds = sorted({dimension(d) for d in _listed(dimensions, int, "dimensions")})
    if unused := sorted({one.d for one in sets} - {*ds}):
        raise InputError(f"a simulation has d = {unused[0]}, which is not among those compared")
    known = {d: given[d] if d in given else _known(d, source) for d in ds}
    errors = [error for error in known.values() if isinstance(error, HscoreError)]
    if len(errors) == len(ds):
        raise errors[0]

    series_of = {d: s if isinstance(s, VirialSeries) else ideal_gas(d) for d, s in known.items()}
    orders = max([_ORDERS, *(len(s) for d, s in series_of.items() if d > 1 or d in given)])
    fixed: dict[str, Sequence[Any]] = {"method": list(specs), "d": ds}
    table = Assembly(fixed | {"point": range(POINTS), "n": range(1, orders + 1)}, ["sim_point"])
    sets = [one for d in ds for one in data.with_branches([*installed(Simulation), *sets], d)]
    _provenance(table, specs, {name for s in series_of.values() for name in s.origins}, sets)
    run, done = _Run(table, orders, samples, seed), itertools.count(1)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", HscoreWarning)  # each is recorded in the Dataset instead
        for d in ds:
            here = [one for one in sets if one.d == d]
            eta = np.linspace(0, data.fluid_range(d), POINTS)
            table.add(measure.inputs(series_of[d], here, eta, orders), d=d)
            for label, spec in specs.items():
                run.cell(label, spec, known[d], here, d, eta)
                if progress:
                    progress(next(done), len(ds) * len(specs))

    results = table.dataset(_DIMENSIONS).set_coords("eta")
    arguments = f"methods={list(specs)}, " * (methods is not None) + f"dimensions={ds}, {source=}"
    arguments += ", series=..." * bool(own) + ", simulations=..." * bool(simulations)
    command = f"hscore.compare({arguments}, {samples=}, {seed=})"
    now = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    libraries = ("numpy", "scipy", "xarray", "netCDF4")
    results.attrs = {
        "title": "Equations of state of hard spheres from their virial coefficients",
        "Conventions": "CF-1.8",
        "source": f"hscore {__version__}",
        "history": f"{now} created by hscore {__version__}",
        "date_created": now,
        "references": "see the variables citation, source_citation and landmark_citation",
        "comment": "Each *_std holds the errors of the virial coefficients, taken as independent, "
        "and not the method's own error, unless own_error is 1. NaN means unknown or undefined.",
        "hscore_format": FORMAT,
        "hscore_version": __version__,
        "libraries": ", ".join(f"{name} {metadata.version(name)}" for name in libraries),
        "coefficient_source": ", ".join(dict.fromkeys(s.source for s in series_of.values())),
        "samples": samples,
        "seed": seed,
        "command": command,
    }
    return results
