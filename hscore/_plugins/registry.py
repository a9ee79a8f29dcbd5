"""Finds plugins and calls their hooks, so that a broken one spoils nothing else."""

import functools
import os
import types
import warnings
from importlib import metadata
from typing import Any, TypeVar

import attrs
import pluggy

from hscore._errors import HscoreWarning, InputError, PluginError, describe, unknown_name
from hscore._plugins import hooks
from hscore._plugins.hooks import HOOK_OF
from hscore._plugins.records import CoefficientSource, Method, Reproduction

T = TypeVar("T")
DISABLE = "HSCORE_DISABLE"
_NOUNS: dict[type, str] = {Method: "method", CoefficientSource: "source", Reproduction: "paper"}


@attrs.define
class Plugin:
    """One entry point or registered object, and how it fared."""

    name: str
    distribution: str = ""
    version: str = ""
    status: str = "ok"
    message: str = ""

    def __str__(self) -> str:
        return f"{self.name!r} ({self.distribution or 'registered in this process'})"

    def fail(self, reason: str) -> None:
        self.status, self.message = "error", f"{self.message}; {reason}".removeprefix("; ")
        warnings.warn(f"plugin {self}: {reason}", HscoreWarning, stacklevel=2)


class Registry:
    """The plugins of this process."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("hscore")
        self._manager.add_hookspecs(hooks)
        self.plugins: dict[str, Plugin] = {}
        self._results: dict[tuple[str, str], list[Any]] = {}
        disabled = {name.strip() for name in os.environ.get(DISABLE, "").split(",")} - {""}
        points = sorted(metadata.entry_points(group="hscore"), key=lambda p: (p.name, p.value))
        # Each distribution's metadata is slow to parse, so do it once.
        headers = {dist: dist.metadata for dist in {point.dist for point in points} if dist}
        for point in points:
            header = headers[point.dist] if point.dist else {"Name": "", "Version": ""}
            plugin = Plugin(point.name, header["Name"], header["Version"])
            key = f"{plugin.distribution}:{point.name}"
            self.plugins[key] = plugin
            if disabled & {point.name, key}:
                plugin.status = "disabled"
                continue
            try:
                self._add(key, point.load())
            except (Exception, SystemExit) as error:
                plugin.fail(f"could not be loaded: {describe(error)}")
        names = [plugin.name for plugin in self.plugins.values()]
        for name in sorted(disabled - {*names, *self.plugins}):
            message = f"cannot disable {unknown_name('plugin', name, names)}"
            warnings.warn(message, HscoreWarning, stacklevel=2)

    def _add(self, key: str, implementation: object) -> None:
        self._manager.register(implementation, key)
        for name in dir(implementation):
            marked = self._manager.parse_hookimpl_opts(implementation, name)
            hook = (marked and marked.get("specname")) or name
            if marked and hook not in HOOK_OF.values() and not marked.get("optionalhook"):
                self.plugins[key].fail(str(unknown_name("hook", hook, set(HOOK_OF.values()))))
            elif (
                not marked
                and name.startswith("hscore_")
                and callable(getattr(implementation, name))
            ):
                self.plugins[key].fail(f"{name} is not marked with @hscore.hookimpl")

    def register(self, name: str, implementation: object) -> None:
        self.unregister(name)
        self.plugins[name] = Plugin(name)
        try:
            self._add(name, implementation)
        except (pluggy.PluginValidationError, ValueError) as error:
            self.unregister(name)
            raise PluginError(f"plugin {name!r} cannot be registered: {error}") from error

    def unregister(self, name: str) -> None:
        if self.plugins.pop(name, None):
            self._manager.unregister(name=name)
            self._results = {key: value for key, value in self._results.items() if key[0] != name}

    def offers(self, kind: type[T]) -> list[tuple[Plugin, T]]:
        """Every record of one kind, with the plugin that offers it."""
        hook = HOOK_OF[kind]
        found: list[tuple[Plugin, T]] = []
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            plugin = self.plugins[implementation.plugin_name]
            key = implementation.plugin_name, implementation.function.__name__
            if key not in self._results:
                self._results[key] = _call(plugin, hook, implementation.function)
            found += [(plugin, item) for item in self._results[key] if isinstance(item, kind)]
        return found

    def find(self, kind: type[T], name: str, also: tuple[str, ...] = ()) -> tuple[Plugin, T]:
        """The one record with this name."""
        offers: list[tuple[Plugin, Any]] = self.offers(kind)
        noun = _NOUNS.get(kind, kind.__name__.lower())
        named = [(plugin, item) for plugin, item in offers if item.name == name]
        if not named:
            raise unknown_name(noun, name, {*also, *(item.name for _, item in offers)})
        if len(named) > 1:
            rivals = " and ".join(str(plugin) for plugin, _ in named)
            raise PluginError(
                f"{noun} {name!r} is offered by plugins {rivals}; "
                f"rename one, or switch one off with {DISABLE}=PLUGIN"
            )
        return named[0]


def _call(plugin: Plugin, hook: str, function: Any) -> list[Any]:
    try:
        items = list(function() or ())
    except (Exception, SystemExit) as error:
        plugin.fail(f"{hook} failed: {describe(error)}")
        return []
    kinds = tuple(kind for kind, name in HOOK_OF.items() if name == hook)
    for item in items:
        if not isinstance(item, kinds):
            plugin.fail(f"{hook} returned {item!r:.60}, which is no hscore.{kinds[0].__name__}")
    return items


@functools.cache
def registry() -> Registry:
    """The registry, loaded on first use."""
    return Registry()


def installed(kind: type[T]) -> list[T]:
    """Every installed record of one kind: `installed(hscore.Method)`, for example."""
    if kind not in HOOK_OF:
        raise InputError(f"{kind!r} is not one of {', '.join(k.__name__ for k in HOOK_OF)}")
    return [item for _, item in registry().offers(kind)]


def _plugin_name(item: Any) -> str:
    if type(item) in HOOK_OF:
        where = f" at d = {item.d}" if hasattr(item, "d") else ""
        return f"{type(item).__name__} {item.name}{where}"
    return str(getattr(item, "__name__", type(item).__name__))


def register(item: object) -> None:
    """Add a record such as a `Method`, or an object with hooks, with no packaging.

    Registering the same name again replaces it, so a notebook's cell can be run twice.
    """
    implementation = item
    if type(item) in HOOK_OF:
        implementation = types.SimpleNamespace(
            **{HOOK_OF[type(item)]: hooks.hookimpl(lambda: [item])}
        )
    elif not any(name.startswith("hscore_") for name in dir(item)):
        raise InputError(f"{item!r} is neither a record such as hscore.Method nor has any hook")
    registry().register(_plugin_name(item), implementation)


def unregister(item: object) -> None:
    """Take back what `register` added."""
    registry().unregister(_plugin_name(item))
