"""The logs of simulation programs, each read as its documentation defines it."""

from collections.abc import Collection

from hscore._readers.logs import hoomd, lammps
from hscore._readers.logs.table import Log
from hscore._tables.text import Text


def read_log(text: Text, dimensions: Collection[int] | None) -> list[Log]:
    """A table for each run, or none if the text is no program's log."""
    if text.sheet:
        return []
    return lammps.read_thermo(text, dimensions) or lammps.read_averages(text) or hoomd.read(text)
