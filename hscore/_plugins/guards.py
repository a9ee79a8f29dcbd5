"""What pluggy calls in place of a plugin's own hook functions.

A guard carries the marks of the function that it stands for, so pluggy's ordering and wrappers
work. It adds two things: an error is charged to its plugin and goes no further, and each record
is paired with the plugin that made it.
"""

import contextlib
import functools
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any

import pluggy

from hscore._errors import PluginError, describe
from hscore._plugins.discovery import Plugin
from hscore._plugins.hooks import hookimpl, record_types

Offer = tuple[Plugin, Any]
# As pluggy gathers them: one list for each hook function, in the order of the calls.
Results = list[list[Offer]]


@contextlib.contextmanager
def charged_to(plugin: Plugin, what: str) -> Iterator[None]:
    """Turn an error into a warning and a mark against the plugin."""
    try:
        yield
    except (Exception, SystemExit) as error:
        plugin.fail(f"{what}: {describe(error)}")


def _records(plugin: Plugin, hook: str, items: Iterable[Any] | None) -> list[Any]:
    """The items that are of a type that the hook may return."""
    kinds = record_types(hook)
    records = []
    for item in items or ():
        if isinstance(item, kinds):
            records.append(item)
        else:
            expected = f"{kinds[0].__module__.partition('.')[0]}.{kinds[0].__name__}"
            plugin.fail(f"{hook} returned {item!r:.60}, which is no {expected}")
    return records


def _provider(plugin: Plugin, hook: str, function: Callable[[], Any]) -> Callable[[], list[Offer]]:
    offers: list[Offer] | None = None

    def guard() -> list[Offer]:
        nonlocal offers
        if offers is None:
            offers = []  # all that the function sees of itself if it asks what is installed
            try:
                with charged_to(plugin, f"{hook} failed"):
                    offers = [(plugin, record) for record in _records(plugin, hook, function())]
            except BaseException:  # after Ctrl-C in a notebook, the next call tries again
                offers = None
                raise
        return offers

    return guard


class _Outcome:
    """What an old-style wrapper's yield gives: a `pluggy.Result`, which only pluggy may make."""

    exception: BaseException | None = None
    excinfo = None

    def __init__(self, results: object) -> None:
        self._results = results

    def force_result(self, results: object) -> None:
        self._results, self.exception = results, None

    def force_exception(self, exception: BaseException) -> None:
        self.exception = exception

    def get_result(self) -> object:
        if self.exception:
            raise self.exception
        return self._results


def _resume(steps: Generator[None, Any, Any], results: list[list[Any]], old_style: bool) -> Any:
    """Run the part of a wrapper that follows its `yield`, and give the results that it leaves."""
    outcome = _Outcome(results)
    try:
        steps.send(outcome if old_style else results)
    except StopIteration as end:
        returned = outcome.get_result() if old_style else end.value
    else:
        raise PluginError("a wrapper must yield only once")
    if returned is None:
        raise PluginError("a wrapper must return the results that its yield gave it")
    return returned


def _wrapper(
    plugin: Plugin, hook: str, function: Callable[[], Any], old_style: bool
) -> Callable[[], Generator[None, Results, Results]]:
    is_running = False

    def guard() -> Generator[None, Results, Results]:
        nonlocal is_running
        if is_running:  # a wrapper that asks what is installed sees it unwrapped
            return (yield)
        is_running = True
        try:
            return (yield from wrapped())
        finally:
            is_running = False

    def wrapped() -> Generator[None, Results, Results]:
        started = None
        with charged_to(plugin, f"{hook} failed"):
            steps = function()
            if not isinstance(steps, Generator) or next(steps, "no yield") is not None:
                raise PluginError("a wrapper must have one bare yield")
            started = steps
        results = yield
        if started:
            maker = {id(record): owner for offers in results for owner, record in offers}
            bare = [[record for _, record in offers] for offers in results]
            with charged_to(plugin, f"{hook} failed"):
                return [
                    [(maker.get(id(one), plugin), one) for one in _records(plugin, hook, items)]
                    for items in _resume(started, bare, old_style)
                ]
        return results

    return guard


def guarded(
    plugin: Plugin, hook: str, function: Callable[[], Any], marks: pluggy.HookimplOpts
) -> Callable[[], Any]:
    """The guard of one hook function. `marks` are the arguments of its `@hookimpl`."""
    old_style = marks.get("hookwrapper", False)
    wraps = marks.get("wrapper", False) or old_style
    guard: Callable[[], Any] = (
        _wrapper(plugin, hook, function, old_style) if wraps else _provider(plugin, hook, function)
    )
    functools.update_wrapper(guard, function, updated=())  # pluggy checks the real signature
    first, last = marks.get("tryfirst", False), marks.get("trylast", False)
    return hookimpl(specname=hook, wrapper=wraps, tryfirst=first, trylast=last)(guard)
