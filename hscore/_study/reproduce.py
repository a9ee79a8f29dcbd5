"""A paper's printed numbers against the same numbers recomputed."""

import csv
import math
import warnings
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from hscore._errors import DomainWarning, describe
from hscore._plugins.records import Figure, Reproduction
from hscore._plugins.registry import installed, registry

_WORDS = {"yes": "1", "no": "0"}


def _agrees(text: str, computed: float, tolerance: str) -> tuple[float, float, bool]:
    """The printed value, its tolerance (half its last digit, unless stated), and the outcome."""
    number = Decimal(_WORDS.get(text, text).lstrip("<>"))
    printed = float(number)
    if text[0] in "<>":
        return printed, 0.0, computed < printed if text[0] == "<" else computed > printed
    allowed = float(tolerance) if tolerance else 0.5 * 10.0 ** int(number.as_tuple().exponent)
    return printed, allowed, abs(computed - printed) <= allowed * (1 + 1e-9)


def _judge(paper: str, row: Mapping[str, str], computed: float, problem: str) -> dict[str, Any]:
    printed, tolerance, agrees = _agrees(row["printed"], computed, row.get("tolerance") or "")
    verdict, reason = "agrees" if agrees else "fails", row.get("reason") or ""
    # A known discrepancy is pinned to its documented value, so it cannot hide a new fault.
    if not agrees and row.get("instead") and _agrees(row["instead"], computed, "")[2]:
        verdict = "discrepancy"
    elif not agrees:
        reason = problem if math.isnan(computed) else "outside the tolerance"
    return {
        "paper": paper,
        "item": row["item"],
        "printed": printed,
        "computed": computed,
        "tolerance": tolerance,
        "verdict": verdict,
        "printed_as": row["printed"],
        "reason": reason,
    }


def rows_of(paper: Reproduction) -> list[dict[str, Any]]:
    computed: dict[str, float] = {}
    problem = "not computed"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DomainWarning)
            for item, value in paper.compute():
                computed[item] = float(value)
    except Exception as error:
        problem = f"not computed: {describe(error)}"
    try:
        lines = Path(paper.printed).read_text(encoding="utf-8-sig").splitlines()
        printed = csv.DictReader(line for line in lines if not line.startswith("#"))
        return [_judge(paper.name, r, computed.get(r["item"], math.nan), problem) for r in printed]
    except Exception as error:
        return [_failure(paper, "its table of printed values can be read", error)]


def _failure(paper: Reproduction, item: str, error: Exception) -> dict[str, Any]:
    return _judge(paper.name, {"item": item, "printed": "yes"}, math.nan, describe(error))


def figures_of(paper: Reproduction) -> tuple[list[Figure], list[dict[str, Any]]]:
    """Its figures, or a failed row."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DomainWarning)
            return list(paper.figures()), []
    except Exception as error:
        return [], [_failure(paper, "its figures can be drawn", error)]


def papers(name: str | None) -> list[Reproduction]:
    """All papers, or the one with this name or from the plugin with this name."""
    if name is None:
        return installed(Reproduction)
    of_plugin = [paper for plugin, paper in registry().offers(Reproduction) if plugin.name == name]
    return of_plugin or [registry().find(Reproduction, name)[1]]


def reproduce(paper: str | None = None) -> list[dict[str, Any]]:
    """A row for each printed value of one paper, or of all.

    Its `verdict` is "agrees", "discrepancy" (known, with a `reason`) or "fails".
    """
    return [row for one in papers(paper) for row in rows_of(one)]
