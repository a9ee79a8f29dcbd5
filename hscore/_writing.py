"""Writing a file so that a failure leaves the previous one whole."""

import contextlib
import mmap
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from hscore._errors import FileError

PathLike = str | os.PathLike[str]
# Every page has this element, in every release.
_PAGE_MARK = b'<script type="application/json" id="figures">'


def check_folder(folder: Path) -> None:
    """Say why no file could be made in this folder, without making anything."""
    folder = folder.expanduser().absolute()
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
    except OSError as error:
        raise FileError(f"cannot create the folder {folder}: {error.strerror}") from error
    if not nearest.is_dir():
        raise FileError(f"cannot create the folder {folder}: {nearest} is a file")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise FileError(f"cannot write in {nearest}: permission denied")


def check_target(path: PathLike) -> Path:
    """The file that `path` leads to, or an error that says why it could not be written."""
    target = Path(path).expanduser().resolve()
    check_folder(target.parent)
    if target.exists() and not target.is_file():
        raise FileError(f"cannot write {path}: it is a folder or a device, not a file")
    return target


def check_page(path: PathLike) -> None:
    """Refuse to write a page over anything but an earlier page of hscore's."""
    target = check_target(path)
    if not (target.exists() and target.stat().st_size):
        return
    try:
        with target.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as old:
            is_ours = old.find(_PAGE_MARK) >= 0
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}") from error
    if not is_ours:
        raise FileError(
            f"{path} is not a page that hscore wrote, so it is left as it is; "
            "move it, or write somewhere else"
        )


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A path to write beside the target, which takes its place once complete."""
    target = check_target(path)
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
