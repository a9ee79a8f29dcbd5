"""`hscore list`."""

import enum
import textwrap
from collections.abc import Collection
from typing import Annotated

from typer import Argument

from hscore._cli import options
from hscore._cli.options import Format
from hscore._cli.output import Row, emit, printable
from hscore._plugins.hooks import HOOK_OF
from hscore._plugins.records import CoefficientSource, Diagnostic, Method, Parameter
from hscore._plugins.registry import registry


class Topic(enum.StrEnum):
    METHODS = "methods"
    SOURCES = "sources"
    DIAGNOSTICS = "diagnostics"
    PLUGINS = "plugins"


def _parameter(parameter: Parameter) -> str:
    default = f"({parameter.help})" if parameter.default is None else parameter.default
    others = (choice for choice in parameter.choices if choice != default)
    return f"{parameter.name}=" + "|".join(map(str, (default, *others)))


def _dimensions(dimensions: Collection[int] | None) -> str:
    return "any" if dimensions is None else ",".join(map(str, dimensions))


def _rows(topic: Topic) -> list[Row]:
    plugins = registry()
    if topic == Topic.PLUGINS:
        for kind in HOOK_OF:  # a hook's error shows only when it is called
            plugins.offers(kind)
        keys = ("name", "distribution", "version", "status", "message")
        return [{key: getattr(one, key) for key in keys} for one in plugins.plugins.values()]
    kind = {Topic.METHODS: Method, Topic.SOURCES: CoefficientSource}.get(topic, Diagnostic)
    rows = []
    for plugin, item in plugins.offers(kind):
        assert isinstance(item, Method | CoefficientSource | Diagnostic)
        row: Row = {"name": item.name}
        if not isinstance(item, Diagnostic):
            row["dimensions"] = _dimensions(item.dimensions)
        if isinstance(item, Method):
            row["parameters"] = ", ".join(map(_parameter, item.parameters))
        if isinstance(item, CoefficientSource):
            row["in_best"] = item.in_best
        rows.append(
            row | {"plugin": plugin.name, "summary": item.summary, "citation": item.citation}
        )
    return sorted(rows, key=lambda row: str(row["name"]))


def _paragraphs(rows: list[Row]) -> None:
    for row in rows:
        facts = [f"d: {row['dimensions']}"] if "dimensions" in row else []
        facts += [*filter(None, [row.get("parameters")]), *["in best"] * row.get("in_best", 0)]
        print(printable(row["name"] + (f"  [{'; '.join(facts)}]" if facts else "")))
        for text in filter(None, (row["summary"], row["citation"])):
            print(textwrap.indent(textwrap.fill(printable(text), 96), "    "))


def list_(
    topic: Annotated[Topic, Argument(help="What to list.")] = Topic.METHODS,
    form: options.FormatOption = Format.TABLE,
) -> None:
    """What is installed, with citations."""
    rows = _rows(topic)
    emit(rows, form, None if topic == Topic.PLUGINS else lambda: _paragraphs(rows))
