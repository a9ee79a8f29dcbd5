"""One dimension out of a file that may hold several."""

from collections.abc import Collection, Mapping
from typing import TypeVar

from hscore._errors import InputError
from hscore._files.table import log

T = TypeVar("T")


def select(found: Mapping[int, T], name: str, wanted: Collection[int] | None) -> dict[int, T]:
    """The wanted dimensions; None wants all."""
    kept = {d: value for d, value in found.items() if wanted is None or d in wanted}
    if not kept:
        raise InputError(
            f"{name} holds d = {_listed(found)}, but -d asks for {_listed(wanted or ())}"
        )
    if len(kept) < len(found):
        log.info("%s: left out the rows of d = %s", name, _listed(found.keys() - kept.keys()))
    return kept


def only(found: Mapping[int, T], name: object) -> T:
    if len(found) > 1:
        raise InputError(f"{name} holds d = {_listed(found)}; choose one with -d")
    return next(iter(found.values()))


def default_of(wanted: Collection[int] | None) -> int | None:
    """The dimension of a file that states none."""
    return next(iter(wanted)) if wanted and len(wanted) == 1 else None


def _listed(dimensions: Collection[int]) -> str:
    return ", ".join(map(str, sorted(dimensions)))
