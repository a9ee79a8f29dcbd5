"""Results to stdout as a table, CSV or JSON; everything else to stderr."""

import contextlib
import json
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hscore._text import csv_text, printable

Row = dict[str, Any]


def say(text: object) -> None:
    """One line on standard error."""
    print(printable(text), file=sys.stderr, flush=True)


def print_table(rows: Sequence[Row]) -> None:
    """Aligned columns, less those that are empty."""
    names = [name for name in (rows[0] if rows else ()) if any(row[name] != "" for row in rows)]
    lines = [names, *([_cell(row[name]) for name in names] for row in rows)] if rows else []
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def _cell(value: object) -> str:
    return f"{value:.8g}" if isinstance(value, float) else printable("" if value is None else value)


def _for_json(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def emit(rows: Sequence[Row], form: str, as_table: Callable[[], None] | None = None) -> None:
    """CSV and JSON keep every digit; `as_table` may print something friendlier than the rows."""
    if form == "json":
        cleaned = [{key: _for_json(value) for key, value in row.items()} for row in rows]
        print(json.dumps(cleaned, indent=1))
    elif form == "csv":
        print(csv_text(rows), end="")
    elif as_table:
        as_table()
    else:
        print_table(rows)


@contextlib.contextmanager
def progress(verb: str, lines: int = 10) -> Iterator[Callable[[int, int], None]]:
    """Gives `report(done, total)`: a bar on a terminal, or so many lines of "verb 50 %"."""
    from rich.console import Console
    from rich.progress import Progress

    written = 0

    def log(done: int, total: int) -> None:
        nonlocal written
        if lines * done // total > written:
            written = lines * done // total
            say(f"{verb} {100 * written // lines} %")

    if not sys.stderr.isatty():
        yield log
        return
    # Refreshing by itself would take a thread, and a process that has one must not fork.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(verb, total=None)
        bar.refresh()
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
