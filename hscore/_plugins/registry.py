"""The plugins of this process, and what they offer."""

import functools
import inspect
import os
import types
import warnings
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, overload

import pluggy

from hscore._errors import HscoreWarning, InputError, PluginError, unknown_name
from hscore._plugins import hooks
from hscore._plugins.discovery import Plugin as Plugin
from hscore._plugins.discovery import entry_points
from hscore._plugins.guards import Offer, charged_to, guarded
from hscore._plugins.hooks import HOOK_OF, HOOKS, KINDS
from hscore._plugins.records import Method

T = TypeVar("T")
DISABLE = "HSCORE_DISABLE"
_OWN_DISTRIBUTION = "hscore"


class Registry:
    """The plugins of this process."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("hscore")
        self._manager.add_hookspecs(hooks)
        self.plugins: dict[str, Plugin] = {}
        self._implementations: dict[str, object] = {}
        self._offers: dict[str, list[Offer]] = {}
        self._memo: dict[Hashable, Any] = {}
        self._load_entry_points()

    def _forget(self) -> None:
        self._offers.clear()
        self._memo.clear()

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` gave for this key, until a plugin comes or goes."""
        if key not in self._memo:
            self._memo[key] = make()
        found: T = self._memo[key]
        return found

    def _load_entry_points(self) -> None:
        disabled = {name.strip() for name in os.environ.get(DISABLE, "").split(",")} - {""}
        points = {}
        for plugin, point in sorted(entry_points(), key=lambda one: (one[1].name, one[1].value)):
            key = f"{plugin.distribution}:{plugin.name}"
            self.plugins[key], points[key] = plugin, point
        # pluggy calls the last registered first: other packages, then ours, each from A to Z.
        ours = [key for key in points if self.plugins[key].distribution == _OWN_DISTRIBUTION]
        for key in reversed([key for key in points if key not in ours] + ours):
            plugin = self.plugins[key]
            if disabled & {plugin.name, key}:
                plugin.status = "disabled"
                continue
            with charged_to(plugin, "could not be loaded"):
                self._add(key, points[key].load())
        names = [plugin.name for plugin in self.plugins.values()]
        for name in sorted(disabled - {*names, *self.plugins}):
            message = f"cannot disable {unknown_name('plugin', name, names)}"
            warnings.warn(message, HscoreWarning, stacklevel=2)

    def _add(self, key: str, implementation: object) -> None:
        for other, loaded in self._implementations.items():
            if loaded is implementation:
                raise PluginError(f"it is loaded already, as plugin {self.plugins[other]}")
        guards = self._guards(self.plugins[key], implementation)
        self._manager.register(type("Guards", (), guards), key)
        self._implementations[key] = implementation
        self._forget()

    def _guards(self, plugin: Plugin, implementation: object) -> dict[str, Any]:
        """A guard for each hook function, and a complaint about each that is meant as one."""
        guards = {}
        for name in dir(implementation):
            marks = self._manager.parse_hookimpl_opts(implementation, name)
            if marks is None:
                if name.startswith("hscore_") and callable(getattr(implementation, name)):
                    plugin.fail(f"{name} is not marked with @hscore.hookimpl")
            elif (hook := marks.get("specname") or name) in HOOKS:
                guards[name] = guarded(plugin, hook, getattr(implementation, name), marks)
            elif not marks.get("optionalhook"):
                plugin.fail(str(unknown_name("hook", hook, HOOKS)))
        return guards

    def register(self, name: str, implementation: object) -> None:
        self.unregister(name)
        self.plugins[name] = Plugin(name)
        try:
            self._add(name, implementation)
        except (pluggy.PluginValidationError, PluginError) as error:
            self.unregister(name)
            raise PluginError(f"plugin {name!r} cannot be registered: {error}") from error

    def unregister(self, name: str) -> None:
        if self.plugins.pop(name, None):
            self._manager.unregister(name=name)
            self._implementations.pop(name, None)
            self._forget()

    def call(self, hook: str) -> list[Offer]:
        """All that one hook yields, in pluggy's order, with the plugin that offers each."""
        if hook not in self._offers:
            try:
                results = getattr(self._manager.hook, hook)()
            finally:  # a hook that asks what is installed has left a partial answer
                self._offers.pop(hook, None)
            self._offers[hook] = [offer for offers in results for offer in offers]
        return self._offers[hook]

    def offers(self, kind: type[T]) -> list[tuple[Plugin, T]]:
        """Every record of one kind, with the plugin that offers it."""
        offers: list[Offer] = [one for one in self.call(HOOK_OF[kind]) if isinstance(one[1], kind)]
        if kind is Method:
            claimed = {method.name for _, method in offers if not method.fallback}
            return [one for one in offers if not (one[1].fallback and one[1].name in claimed)]
        return offers

    def standing(self, plugin: Plugin, hook: str) -> tuple[bool, bool, str]:
        """What places a plugin in the order of calls. Among equals, only the alphabet does."""
        functions = getattr(self._manager.hook, hook).get_hookimpls()
        own = [one for one in functions if self.plugins[one.plugin_name] is plugin]
        from_elsewhere = plugin.distribution not in ("", _OWN_DISTRIBUTION)
        origin = "another package" if from_elsewhere else str(plugin)
        return any(one.tryfirst for one in own), all(one.trylast for one in own), origin

    def find(self, kind: type[T], name: str, also: tuple[str, ...] = ()) -> tuple[Plugin, T]:
        """The one record with this name."""
        offers: list[tuple[Plugin, Any]] = self.offers(kind)
        noun = KINDS[kind].noun
        named = [(plugin, item) for plugin, item in offers if item.name == name]
        if not named:
            raise unknown_name(noun, name, {*also, *(item.name for _, item in offers)})
        if len(named) > 1:
            raise contested(f"{noun} {name!r}", [plugin for plugin, _ in named])
        return named[0]


def contested(what: str, plugins: list[Plugin]) -> PluginError:
    """The error for a name that several plugins claim."""
    return PluginError(
        f"{what} is offered by plugins {' and '.join(map(str, plugins))}; "
        f"rename one, or switch one off with {DISABLE}=PLUGIN"
    )


@functools.cache
def registry() -> Registry:
    """The registry, loaded on first use."""
    return Registry()


@overload
def installed(kind: type[T]) -> list[T]: ...
@overload
def installed(kind: str) -> list[Any]: ...
def installed(kind: type[Any] | str) -> list[Any]:
    """Every installed record of one kind: `installed(hscore.Method)` or `installed("methods")`.

    `installed("plugins")` gives each plugin's name, distribution, version, status and message.
    """
    if kind == "plugins":
        for hook in HOOKS:  # a hook's error shows only when it is called
            registry().call(hook)
        return list(registry().plugins.values())
    if isinstance(kind, str):
        by_topic = {about.topic: record for record, about in KINDS.items()}
        if kind not in by_topic:
            raise unknown_name("kind", kind, [*by_topic, "plugins"])
        kind = by_topic[kind]
    if not inspect.isclass(kind) or kind not in KINDS:
        raise InputError(f"{kind!r} is not one of {', '.join(k.__name__ for k in KINDS)}")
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
        # A lone record joins the end of the list, and so displaces nothing.
        function = hooks.hookimpl(trylast=True)(lambda: [item])
        implementation = types.SimpleNamespace(**{HOOK_OF[type(item)]: function})
    elif not any(
        name.startswith("hscore_") or hasattr(getattr(item, name, None), "hscore_impl")
        for name in dir(item)
    ):
        raise InputError(f"{item!r} is neither a record such as hscore.Method nor has any hook")
    registry().register(_plugin_name(item), implementation)


def unregister(item: object) -> None:
    """Take back what `register` added."""
    registry().unregister(_plugin_name(item))
