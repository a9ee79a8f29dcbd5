"""Hooks are called as pluggy documents, and a broken one spoils nothing else."""

import types

import attrs
import pytest

import hscore
from hscore._plugins.registry import registry


def plugin(name, *functions, **marks):
    mark = hscore.hookimpl(specname="hscore_diagnostics", **marks)
    hooks = {f"hook{i}": mark(function) for i, function in enumerate(functions)}
    return types.SimpleNamespace(__name__=name, **hooks)


def offering(name):
    return lambda: [hscore.Diagnostic(name, dict)]


def owners():
    return {record.name: owner.name for owner, record in registry().offers(hscore.Diagnostic)}


def test_the_order_is_pluggys(register):
    register(plugin("a", offering("first"), tryfirst=True))
    register(plugin("b", offering("earlier")))
    register(plugin("c", offering("later")))
    register(plugin("d", offering("last"), trylast=True))
    names = list(owners())
    assert (names[0], names[-1]) == ("first", "last")
    assert names.index("later") < names.index("earlier")


def test_two_lambdas_in_one_plugin_both_count_and_run_once(register):
    calls = []
    register(plugin("pair", offering("one"), lambda: calls.append(1) or offering("two")()))
    assert {"one": "pair", "two": "pair"}.items() <= owners().items()
    register(plugin("other", offering("three")))
    assert "three" in owners()
    assert calls == [1]


def edited(results):
    kept = [[one for one in records if one.name != "dropped"] for records in results]
    return [*kept, (attrs.evolve(one, name="copy") for one in kept[0][:1])]


def new_style():
    return edited((yield))


def old_style():
    outcome = yield
    outcome.force_result(edited(outcome.get_result()))


@pytest.mark.parametrize(("function", "mark"), [(new_style, "wrapper"), (old_style, "hookwrapper")])
def test_a_wrapper_edits_the_results_and_owns_what_it_makes(register, function, mark):
    wrapper = plugin("wrapper", function, **{mark: True})
    register(wrapper)
    register(plugin("plain", offering("dropped"), offering("kept"), tryfirst=True))
    assert "dropped" not in owners()
    assert (owners()["kept"], owners()["copy"]) == ("plain", "wrapper")
    hscore.unregister(wrapper)
    assert "dropped" in owners()


def fails_before():
    raise RuntimeError("boom")
    yield


def fails_after():
    for records in (yield):
        records.clear()
    raise SystemExit("boom")


def returns_nothing():
    yield


def yields_twice():
    yield
    yield


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (fails_before, "boom"),
        (fails_after, "boom"),
        (returns_nothing, "must return the results"),
        (yields_twice, "only once"),
        (lambda: [], "one bare yield"),
    ],
)
def test_a_broken_wrapper_changes_nothing(register, function, message):
    before = owners()
    register(plugin("broken", function, wrapper=True))
    with pytest.warns(hscore.HscoreWarning, match=f"'broken'.*{message}"):
        assert owners() == before


def test_a_hook_may_ask_what_is_installed(register):
    def count():
        yield hscore.Diagnostic(f"saw {len(hscore.installed('diagnostics'))}", dict)

    def wrap():
        return [*(yield), list(count())]

    others = len(owners())
    register(plugin("plain", count))
    assert owners()[f"saw {others}"] == "plain"
    register(plugin("wrapper", wrap, wrapper=True))
    assert owners()[f"saw {others + 1}"] == "wrapper"


def test_a_registered_landmark_replaces_none(register):
    before = hscore.landmark(3, "freezing")
    register(hscore.Landmark("freezing", 3, 0.3))
    assert hscore.landmark(3, "freezing") == before


def test_installed_takes_the_words_of_hscore_list():
    assert hscore.installed("methods") == hscore.installed(hscore.Method)
    assert "catalog" in [one.name for one in hscore.installed("plugins")]
    with pytest.raises(hscore.UnknownNameError, match="Did you mean 'methods'"):
        hscore.installed("method")
