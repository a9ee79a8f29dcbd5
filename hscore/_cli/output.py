"""Results to stdout as a table, CSV or JSON; everything else to stderr."""

import json
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

from hscore._text import csv_text, printable

Row = dict[str, Any]


def say(text: object) -> None:
    print(printable(text), file=sys.stderr)


def table(rows: Sequence[Row]) -> None:
    """Aligned columns, less those that are empty."""
    names = [name for name in (rows[0] if rows else ()) if any(row[name] != "" for row in rows)]
    lines = [names, *([_cell(row[name]) for name in names] for row in rows)] if rows else []
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def _cell(value: Any) -> str:
    return f"{value:.8g}" if isinstance(value, float) else printable("" if value is None else value)


def _for_json(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def emit(rows: Sequence[Row], form: str, as_table: Callable[[], None] | None = None) -> None:
    """CSV and JSON keep every digit; `as_table` may print something friendlier than `table`."""
    if form == "json":
        cleaned = [{key: _for_json(value) for key, value in row.items()} for row in rows]
        print(json.dumps(cleaned, indent=1))
    elif form == "csv":
        print(csv_text(rows), end="")
    elif as_table:
        as_table()
    else:
        table(rows)
