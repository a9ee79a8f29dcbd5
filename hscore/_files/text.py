"""A user's file as lines of text, however it was saved."""

import codecs
import re
from pathlib import Path

from hscore._errors import FileError, InputError
from hscore._files.writing import PathLike

MAX_BYTES = 10_000_000
MAX_LINES = 100_000
MAX_LINE_LENGTH = 20_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _legacy(raw: bytes) -> str:
    """A table is too short for statistics, so prefer the code page that yields its symbols."""
    from charset_normalizer import from_bytes

    guess = from_bytes(raw[:100_000]).best()
    pages = ["cp1252", "cp1253", "cp437", "mac_roman", *([guess.encoding] if guess else [])]
    symbol = re.compile(
        r"±|(?<=±) ?[\d,;\t]|(?<=[\d) ])×|(?<=[\d,;\t])–(?=\d)|(?<![^\W\d_])[ηρφ](?![^\W\dσ_])"
    )
    return max(
        (raw.decode(page, "replace") for page in pages), key=lambda t: len(symbol.findall(t))
    )


def _decode(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw.count(0) > len(raw) // 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return _legacy(raw.removeprefix(codecs.BOM_UTF8))


def read_lines(path: PathLike) -> list[str]:
    try:
        with Path(path).expanduser().open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from error
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB")
    text = _decode(raw).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text or raw.startswith((b"PK\3\4", b"\xd0\xcf\x11", b"%PDF", b"\x1f\x8b")):
        raise InputError(f"{path} is not a text file; save the table as CSV")
    lines = re.split(r"\r*\n|\r", text)
    if len(lines) > MAX_LINES or max(map(len, lines)) > MAX_LINE_LENGTH:
        raise InputError(
            f"{path} is past the limit of {MAX_LINES} lines of {MAX_LINE_LENGTH} characters"
        )
    return lines
