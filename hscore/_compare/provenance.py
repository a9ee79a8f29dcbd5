"""What the archive says of its methods, its data, and the program that made it."""

import datetime
from collections.abc import Iterable, Mapping
from importlib import metadata

from hscore._archive.netcdf import FORMAT
from hscore._compare.cells import Cell, Entry, entry
from hscore._plugins.building import Spec
from hscore._plugins.records import CoefficientSource, Diagnostic, MixtureSimulation, Simulation
from hscore._plugins.registry import Plugin, installed, registry
from hscore._plugins.structure_records import PairSimulation
from hscore._version import __version__
from hscore._virial.series import VirialSeries

AnySimulation = Simulation | MixtureSimulation | PairSimulation

_LIBRARIES = ("numpy", "scipy", "xarray", "netCDF4")


def is_own(plugin: Plugin) -> bool:
    """Whether it is the user's, and does not come with hscore."""
    return plugin.distribution != "hscore"


def of_method(spec: Spec) -> Cell:
    method = spec.method
    return {
        "spec": entry(spec.text(defaults=True), "the spec with its defaults written out"),
        "citation": entry(str(method.citation), "where the method is published"),
        "summary": entry(str(method.summary), "what the method is"),
        "provider": entry(spec.plugin.name, "plugin that offers the method"),
        "recommended": entry(method.recommended, "1 if preferred where the data cannot decide"),
        "phase": entry(method.phase, "fluid, crystal or glass"),
        "own": entry(is_own(spec.plugin), "1 if it does not come with hscore"),
    }


def texts(by_label: Mapping[str, object], meaning: str, dim: str) -> Entry:
    return entry([str(text) for text in by_label.values()], meaning, **{dim: list(by_label)})


def of_data(series: Iterable[VirialSeries], sets: Iterable[AnySimulation]) -> Cell:
    origins = {name for one in series for name in one.origins}
    citations = {one.name: one.citation for one in installed(CoefficientSource)}
    citations = {name: text for name, text in citations.items() if name in origins}
    notes = dict.fromkeys(citations, "")
    for one in sets:
        citations[one.name] = one.citation or citations.get(one.name, "")
        notes[one.name] = one.note or notes.get(one.name, "")
    return {
        "source_citation": texts(citations, "where the data are published", "source"),
        "source_note": texts(notes, "what to know of the data", "source"),
    }


def of_plugins() -> Cell:
    plugins = {
        key: f"{plugin.version or 'unpackaged'} ({plugin.status}) {plugin.message}".strip()
        for key, plugin in registry().plugins.items()
    }
    diagnostics = {one.name: one.summary for one in installed(Diagnostic)}
    return {
        "plugin_version": texts(plugins, "version and state of each plugin", "plugin"),
        "diagnostic_summary": texts(diagnostics, "what each diagnostic judges", "diagnostic"),
    }


def attributes(
    series: Iterable[VirialSeries], samples: int, seed: int, command: str
) -> dict[str, str | int]:
    now = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return {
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
        "libraries": ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES),
        "coefficient_source": ", ".join(dict.fromkeys(one.source for one in series)),
        "samples": samples,
        "seed": seed,
        "command": command,
    }
