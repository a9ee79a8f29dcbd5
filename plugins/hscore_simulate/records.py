"""Finished runs as rows of a CSV file, and unfinished ones as checkpoints beside it."""

import contextlib
import csv
import hashlib
import io
import os
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import hscore
from hscore.commands import replacing
from hscore_simulate.system import Run

Row = dict[str, Any]
COLUMNS: dict[str, type] = {
    "d": int,
    "eta": float,
    "N": int,
    **dict.fromkeys(("Z", "Z_std", "Z_N", "Z_N_std"), float),
    **dict.fromkeys(
        ("ensemble_shift", "ensemble_shift_std", "cell_shift", "cell_shift_std"), float
    ),
    **dict.fromkeys(("cell", "diameters", "fractions"), str),
    "collisions": int,
    "seconds": float,
    "seed": int,
    "target": str,
    "flags": str,
}
_PREAMBLE = [
    "# Molecular dynamics by hscore simulate. Z_N is as measured, and Z is for an infinite system.",
    "# finite size: corrected",
]


def identity(run: Run) -> Row:
    """The columns that say which run a row is."""
    system = run.system
    return {
        "d": system.d,
        "eta": system.eta,
        "N": system.particles,
        "cell": f"D{system.d}",
        "diameters": " ".join(f"{value:.15g}" for value in system.diameters),
        "fractions": " ".join(f"{value:.15g}" for value in system.fractions),
        "seed": run.seed,
        "target": run.target,
    }


def _as_csv(rows: Iterable[Row], comments: Iterable[str]) -> str:
    text = io.StringIO()
    text.writelines(f"{line}\n" for line in comments)
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Keep two commands from rewriting one file at once, where the system has such a lock."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


class Records:
    """One file of results. Rows and comments that it holds already are kept."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser().resolve()
        self._folder = self.path.with_name(f"{self.path.name}.partial")
        self.add()  # a file that cannot be written is refused before the work, not after

    def _read(self) -> tuple[list[str], list[Row]]:
        try:
            lines = (
                self.path.read_text(encoding="utf-8-sig").splitlines() if self.path.exists() else []
            )
            table = csv.DictReader(line for line in lines if not line.startswith("#"))
            if lines and table.fieldnames != list(COLUMNS):
                raise ValueError("it has other columns")
            rows = [{name: COLUMNS[name](text) for name, text in row.items()} for row in table]
        except OSError as error:
            raise hscore.FileError(f"cannot read {self.path}: {error.strerror}") from error
        except (ValueError, TypeError, KeyError, csv.Error) as error:
            raise hscore.InputError(
                f"{self.path} is not a file of hscore simulate, so it is left as it is; "
                "name another"
            ) from error
        return [line for line in lines if line.startswith("#")] or _PREAMBLE, rows

    def finished(self, run: Run) -> Row | None:
        wanted = identity(run).items()
        return next((row for row in self._read()[1] if wanted <= row.items()), None)

    def add(self, *rows: Row) -> None:
        order = ("d", "diameters", "fractions", "eta", "N", "seed")
        with _alone_in(self.path.parent):
            comments, earlier = self._read()
            together = sorted([*earlier, *rows], key=lambda row: [row[name] for name in order])
            with replacing(self.path) as temporary:
                temporary.write_bytes(_as_csv(together, comments).encode())

    def _checkpoint(self, run: Run) -> Path:
        name = hashlib.sha256(f"{hscore.__version__} {identity(run)}".encode()).hexdigest()
        return self._folder / f"{name[:16]}.npz"

    def save_checkpoint(self, run: Run, arrays: dict[str, Any]) -> None:
        with replacing(self._checkpoint(run)) as temporary, temporary.open("wb") as stream:
            np.savez(stream, **arrays)

    def load_checkpoint(self, run: Run) -> dict[str, Any] | None:
        """None if there is none, or if it is damaged: starting again gives the same numbers."""
        try:
            with self._checkpoint(run).open("rb") as stream:
                return {k: v if v.ndim else v.item() for k, v in np.load(stream).items()}
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def drop_checkpoint(self, run: Run) -> None:
        with contextlib.suppress(OSError):
            self._checkpoint(run).unlink()
            self._folder.rmdir()  # fails while other runs are unfinished
