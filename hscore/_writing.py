"""Writing a file so that a failure leaves the previous one whole."""

import contextlib
import mmap
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from pathlib import Path

from hscore._errors import FileError

PathLike = str | os.PathLike[str]
# Every page has this element, in every release.
_PAGE_MARK = b'<script type="application/json" id="figures">'
_ANY_WRITE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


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
    given = Path(path).expanduser()
    target = Path(os.path.realpath(given))
    if target.is_symlink():
        raise FileError(f"cannot write {path}: its links lead round in a circle")
    if os.path.exists(given):  # noqa: PTH110 (Path's raises in a closed folder)
        # /dev/stdout is a link to whatever file the shell is writing.
        if not given.is_file() or (given.is_relative_to("/dev") and given.is_symlink()):
            raise FileError(f"cannot write {path}: it is a folder or a device, not a file")
        # The system would let the administrator write it, but its owner has asked not to.
        if not (os.access(target, os.W_OK) and target.stat().st_mode & _ANY_WRITE):
            raise FileError(f"cannot write {path}: it is read-only")
    check_folder(target.parent)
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


def _put_in_place(temporary: Path, target: Path) -> None:
    if not target.exists():
        temporary.replace(target)
    elif target.stat().st_nlink > 1:  # a new file would leave its other names with the old content
        shutil.copyfile(temporary, target)
    else:
        shutil.copymode(target, temporary)
        temporary.replace(target)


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
        _put_in_place(temporary, target)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
