"""What hoomd.write.Table prints: a line of names, each behind its namespace, and rows."""

import re

from hscore._readers.logs.table import Log, Meanings, plain_log
from hscore._tables.headings import role_of
from hscore._tables.text import Text

# betaP is already divided by kT, as its name tells the reader of units.
_ROLES = {
    "timestep": "time",
    "kinetic_temperature": "kT",
    "pressure": "pressure",
    "betaP": "pressure",
    "volume": "volume",
    "num_particles": "N",
}
# The namespace is shortened from the left to fit `max_header_len`, and may be gone.
_HEADER = re.compile(
    rf"(?!\s*#).*(?:[A-Za-z][./](?:{'|'.join(_ROLES)})|kinetic_temperature)(?![^\s,;|])"
)
_OWN = re.compile(r"(?:Simulation|md|hpmc|mpcd|compute|Thermodynamic\w+|SDF)[./]")
_MOST_LINES_ABOVE = 50


def _meanings(header: list[str]) -> Meanings:
    """A thermostat's kT, and the user's own names, give only what no measurement does."""
    names = [re.split(r"[./]", heading)[-1] for heading in header]
    roles = [_ROLES.get(name) for name in names]
    custom = {i for i, heading in enumerate(header) if not (roles[i] or _OWN.match(heading))}
    for i, name in enumerate(names):
        role = "N" if name == "N" else role_of(name)
        is_open = i in custom or name in ("kT", "P")
        if is_open and role not in [_ROLES.get(other) for other in names]:
            roles[i] = role
    return roles, frozenset(custom)


def read(text: Text) -> list[Log]:
    for number, line in enumerate(text.lines[:_MOST_LINES_ABOVE], start=1):
        if _HEADER.match(line) and (found := plain_log(text, number, _meanings)):
            return found
    return []
