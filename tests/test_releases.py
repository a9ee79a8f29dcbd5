"""A program written against an earlier release keeps working."""

import json
from pathlib import Path

import pytest

import hscore
import public_surface

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in Path(__file__).parent.glob("data/surface-*.json")
}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def accepts(new, old):
    """Whether every call that the old arguments took means the same to the new ones."""
    new, old = ([argument.split(" ", 2) for argument in one] for one in (new, old))
    before, now = ([name for name, kind, _ in one if "POSITIONAL" in kind] for one in (old, new))
    kinds, defaults = ({argument[0]: argument[i] for argument in new} for i in (1, 2))
    old_names = {name for name, _, _ in old}
    return (
        now[: len(before)] == before
        and all(kinds.get(name) in (kind, "POSITIONAL_OR_KEYWORD") for name, kind, _ in old)
        and all(default in ("required", defaults[name]) for name, _, default in old)
        and all(default != "required" for name, _, default in new if name not in old_names)
    )


@each_release
def test_functions_and_classes_take_the_same_arguments(release):
    now = public_surface.callables()
    broken = {
        name: (old, now.get(name))
        for name, old in release["callables"].items()
        if name not in now or not accepts(now[name], old)
    }
    assert broken == {}


@each_release
def test_hooks_flags_methods_and_sources_keep_their_names(release):
    assert set(release["names"]) - set(public_surface.names()) == set()


@each_release
def test_a_users_method_keeps_a_name_that_hscore_took_later(release, register):
    later = [
        m.name
        for m in hscore.installed(hscore.Method)
        if f"method {m.name}" not in release["names"]
    ]
    for name in later:
        register(hscore.Method(name, lambda series: hscore.Rational([1, 7]), terms=0))
        assert hscore.build(name, d=3).compressibility_factor(0.5) == 4.5
        assert [one.name for one in hscore.installed(hscore.Method)].count(name) == 1


def test_a_users_landmark_keeps_a_place_that_the_catalog_filled_later(register):
    register(hscore.Landmark("freezing", d=6, eta=0.11))
    assert hscore.fluid_range(6) == 0.11
    assert hscore.fluid_range(7) == hscore.landmark(7, "freezing") > 0
