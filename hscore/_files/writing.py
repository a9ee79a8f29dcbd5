"""Writing a file so that a failure leaves the previous one whole."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from hscore._errors import FileError

PathLike = str | os.PathLike[str]


def check_folder(folder: Path) -> None:
    """Name the file that stands where the folder should be, if one does."""
    if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
        raise FileError(f"cannot create the folder {folder}: {file} is a file")


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A path to write beside the target, which takes its place once complete."""
    target = Path(path).expanduser().resolve()
    check_folder(target.parent)
    if target.exists() and not target.is_file():
        raise FileError(f"cannot write {path}: it is a folder or a device, not a file")
    temporary = target.with_name(f".hscore-{uuid.uuid4().hex}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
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
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
