"""Writing a file so that a failure leaves the previous one whole."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from hscore._errors import FileError

PathLike = str | os.PathLike[str]


def make_folder(folder: Path) -> None:
    """Create it, or name what is in the way."""
    try:
        if file := next((p for p in (folder, *folder.parents) if p.is_file()), None):
            raise NotADirectoryError(f"{file} is a file")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"cannot create the folder {folder}: {error.strerror or error}") from error


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A path to write beside the target, which takes its place once complete."""
    target = Path(path).expanduser().resolve()
    make_folder(target.parent)
    if target.exists() and not target.is_file():
        raise FileError(f"cannot write {path}: it is a folder or a device, not a file")
    temporary = target.with_name(f".hscore-{uuid.uuid4().hex}.tmp")
    try:
        temporary.touch()
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
