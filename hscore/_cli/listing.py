"""`hscore list`."""

import textwrap
from collections.abc import Collection
from typing import Any

import attrs
import click

from hscore._cli import list_data, options
from hscore._cli.output import Row, emit
from hscore._errors import InputError
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.records import CoefficientSource, Diagnostic, Method, Parameter
from hscore._plugins.registry import installed, registry
from hscore._plugins.structure_records import StructureTheory
from hscore._text import printable

_RECORDS: dict[str, type[Any]] = {
    "methods": Method,
    "sources": CoefficientSource,
    "diagnostics": Diagnostic,
    "rules": MixingRule,
    "theories": StructureTheory,
}
_DATA = ("coefficients", "simulations")


def _parameter(parameter: Parameter) -> str:
    default = f"({parameter.help})" if parameter.default is None else parameter.default
    others = (choice for choice in parameter.choices if choice != default)
    return f"{parameter.name}=" + "|".join(map(str, (default, *others)))


def _constants(method: Method) -> str:
    if callable(method.constants):
        return "(depend on the parameters)"
    return ", ".join(constant.name for constant in method.constants)


def _dimensions(dimensions: Collection[int] | None) -> str:
    return "any" if dimensions is None else ",".join(map(str, dimensions))


def _rows(topic: str, ds: Collection[int] | None) -> list[Row]:
    if topic == "plugins":
        return [attrs.asdict(plugin) for plugin in installed("plugins")]
    rows = []
    for plugin, item in registry().offers(_RECORDS[topic]):
        row: Row = {"name": item.name}
        if not isinstance(item, Diagnostic):
            if ds and item.dimensions is not None and {*ds}.isdisjoint(item.dimensions):
                continue
            row["dimensions"] = _dimensions(item.dimensions)
        if isinstance(item, Method):
            row["parameters"] = ", ".join(map(_parameter, item.parameters))
            row["constants"] = _constants(item)
            row["phase"] = item.phase
        if isinstance(item, StructureTheory):
            row["mixtures"] = item.mixtures
        if isinstance(item, CoefficientSource):
            row["in_best"] = item.in_best
        rows.append(
            row | {"plugin": plugin.name, "summary": item.summary, "citation": item.citation}
        )
    return sorted(rows, key=lambda row: str(row["name"]))


def _paragraphs(rows: list[Row]) -> None:
    for row in rows:
        facts = [f"d: {row['dimensions']}"] if "dimensions" in row else []
        facts += [row["phase"]] if row.get("phase", "fluid") != "fluid" else []
        facts += [row["parameters"]] if row.get("parameters") else []
        facts += [f"constants {row['constants']}"] if row.get("constants") else []
        facts += ["mixtures too"] if row.get("mixtures") else []
        facts += ["in best"] if row.get("in_best") else []
        print(printable(row["name"] + (f"  [{'; '.join(facts)}]" if facts else "")))
        for text in filter(None, (row["summary"], row["citation"])):
            print(textwrap.indent(textwrap.fill(printable(text), 96), "    "))


@click.command("list")
@click.argument("topic", type=click.Choice([*_RECORDS, *_DATA, "plugins"]), default="methods")
@click.option("-d", "--dimension", "d", multiple=True, help="Only for these: 3, 1-9 or 2,3.")
@click.option("--source", help="For coefficients: a named source; best if not given.")
@options.format_option
def list_(topic: str, d: tuple[str, ...], source: str | None, form: str) -> None:
    """What is installed, with citations: methods, data and more."""
    ds = options.dimensions(d) if d else None
    if source and topic != "coefficients":
        raise InputError("--source goes with hscore list coefficients")
    if topic in _DATA:
        list_data.show(topic, ds, source, form)
        return
    rows = _rows(topic, ds)
    emit(rows, form, None if topic == "plugins" else lambda: _paragraphs(rows))
