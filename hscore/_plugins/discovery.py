"""The entry points of the group "hscore", read so that a damaged package hides no other."""

import re
import warnings
from collections.abc import Iterator
from importlib import metadata

import attrs

from hscore._errors import HscoreWarning, describe

GROUP = "hscore"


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
        if reason not in self.message:
            self.status, self.message = "error", f"{self.message}; {reason}".removeprefix("; ")
            warnings.warn(f"plugin {self}: {reason}", HscoreWarning, stacklevel=2)


def _declared(package: metadata.Distribution) -> list[tuple[Plugin, metadata.EntryPoint]]:
    if GROUP not in (package.read_text("entry_points.txt") or ""):
        return []
    header = package.metadata.json  # slow to parse, so only for the few packages that matter
    name, version = str(header.get("name", "unnamed")), str(header.get("version", ""))
    points = package.entry_points.select(group=GROUP)
    return [(Plugin(point.name, name, version), point) for point in points]


def entry_points() -> Iterator[tuple[Plugin, metadata.EntryPoint]]:
    """Every installed plugin, not yet loaded. Of two copies of a package, the first counts."""
    seen: set[str] = set()
    for package in metadata.distributions():
        try:
            declared = _declared(package)
        except Exception as error:
            where = getattr(package, "_path", package.locate_file(""))
            message = f"the entry points in {where} cannot be read: {describe(error)}"
            warnings.warn(message, HscoreWarning, stacklevel=2)
            continue
        names = {re.sub(r"[-_.]+", "-", plugin.distribution).lower() for plugin, _ in declared}
        if not names & seen:
            yield from declared
        seen |= names
