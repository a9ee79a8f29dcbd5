"""Finished runs as rows of a CSV file, and the last state of each run in a folder beside it."""

import contextlib
import hashlib
import os
import zipfile
from collections.abc import Iterator
from pathlib import Path

import attrs
import filelock
import numpy as np

import hscore
from hscore.commands import check_target, replacing
from hscore_simulate import table
from hscore_simulate.engine import Row, State
from hscore_simulate.request import key

# Raise this when an engine's state changes its meaning; the older states are then not found.
_STATE_FORMAT = 1
_ORDER = ("d", "diameters", "fractions", "eta", "N", "seed")


class Records:
    """One file of results. Rows and comments that it holds already are kept."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = check_target(path)
        self._folder = self.path.with_name(f"{self.path.name}.states")
        self.rows = self._read().rows
        with self._alone():  # a folder that cannot be made is refused before the work, not after
            if not self.path.exists():
                self._write(table.Table())

    def _read(self) -> table.Table:
        try:
            return table.decoded(self.path.read_bytes() if self.path.exists() else b"")
        except OSError as error:
            raise hscore.FileError(f"cannot read {self.path}: {error.strerror}") from error
        except ValueError as error:
            raise hscore.InputError(
                f"{self.path} is not a file of hscore simulate, as {error}. It is left as it is; "
                "name another"
            ) from error

    def _write(self, content: table.Table) -> None:
        with replacing(self.path) as temporary:
            temporary.write_bytes(content.encoded())

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        """Keep two commands from rewriting one file at once."""
        lock = filelock.FileLock(self._folder / "lock")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except OSError as error:
            raise hscore.FileError(f"cannot write in {self._folder}: {error.strerror}") from error
        try:
            yield
        finally:
            lock.release()

    def add(self, row: Row, beginning: Row | None) -> None:
        """The row takes the place of its twin, and of the shorter run that it goes on from."""
        superseded = {key(row), key(beginning or row)}
        with self._alone():
            content = self._read()
            for old in content.rows:
                if key(old) in superseded:  # the user's own columns stay
                    row = row | {name: old[name] for name in old if name not in table.COLUMNS}
            rows = [*(old for old in content.rows if key(old) not in superseded), row]
            rows.sort(key=lambda one: [one[name] for name in _ORDER])
            self._write(attrs.evolve(content, rows=rows))
        if beginning:
            for replica in range(beginning["replicas"]):
                self._state_file(beginning, replica).unlink(missing_ok=True)

    def _state_file(self, identity: Row, replica: int) -> Path:
        name = hashlib.sha256(repr((_STATE_FORMAT, key(identity), replica)).encode()).hexdigest()
        return self._folder / f"{name[:16]}.npz"

    def save_state(self, identity: Row, replica: int, state: State) -> None:
        with replacing(self._state_file(identity, replica)) as path, path.open("wb") as stream:
            np.savez(stream, **state)

    def load_state(self, identity: Row, replica: int) -> State | None:
        """None if there is none, or if it is damaged: starting again gives the same numbers."""
        try:
            with self._state_file(identity, replica).open("rb") as stream:
                return {k: v if v.ndim else v.item() for k, v in np.load(stream).items()}
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None
