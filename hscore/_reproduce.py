"""A paper's printed numbers against the same numbers recomputed."""

import collections
import csv
import math
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from hscore._errors import DomainWarning, describe, unknown_name
from hscore._plugins.records import Figure, Reproduction
from hscore._plugins.registry import installed, registry

_WORDS = {"yes": "1", "no": "0"}
_KINDS = ("input", "unexplained")

# What a row amounts to. Only the first is evidence that a paper's calculation is reproduced.
CATEGORIES = {
    "reproduced": "recomputed, and equal to the printed value",
    "input": "equal, but no evidence: quoted, true by construction, or a repeat of another row",
    "explained": "a known difference, whose cause is known",
    "unexplained": "a known difference, whose cause is not known",
    "fails": "any other difference, or a value that could not be computed",
}


def _agrees(text: str, computed: float, tolerance: str) -> tuple[float, float, bool]:
    """The printed value, its tolerance (half its last digit, unless stated), and the outcome."""
    number = Decimal(_WORDS.get(text, text).lstrip("<>"))
    printed = float(number)
    if text[0] in "<>":
        return printed, 0.0, computed < printed if text[0] == "<" else computed > printed
    allowed = float(tolerance) if tolerance else 0.5 * 10.0 ** int(number.as_tuple().exponent)
    return printed, allowed, abs(computed - printed) <= allowed * (1 + 1e-9)


def _category(verdict: str, kind: str, reason: str) -> str:
    if verdict == "agrees":
        return "input" if kind == "input" else "reproduced"
    if verdict == "discrepancy":
        return "explained" if reason and kind != "unexplained" else "unexplained"
    return "fails"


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
        "category": _category(verdict, row.get("kind") or "", reason),
    }


def _failure(paper: Reproduction, item: str, reason: str) -> dict[str, Any]:
    return _judge(paper.name, {"item": item, "printed": "yes"}, math.nan, reason)


def _computed(paper: Reproduction) -> tuple[list[tuple[str, float]], str]:
    """The items that `compute` yields, and the error that stopped it, if any."""
    items = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DomainWarning)
            for item, value in paper.compute():
                items.append((item, float(value)))
    except Exception as error:
        return items, describe(error)
    return items, ""


def _printed(paper: Reproduction) -> list[dict[str, str]]:
    lines = Path(paper.printed).read_text(encoding="utf-8-sig").splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    for row in rows:
        if row.get("kind") and row["kind"] not in _KINDS:
            raise unknown_name("kind", row["kind"], _KINDS)
    return rows


def _repeated(items: Iterable[str]) -> list[str]:
    return [item for item, count in collections.Counter(items).items() if count > 1]


def rows_of(paper: Reproduction) -> list[dict[str, Any]]:
    """A row for each printed value, and a failed one for each fault in the bookkeeping."""
    items, crash = _computed(paper)
    computed, problem = dict(items), f"not computed: {crash}".removesuffix(": ")
    try:
        printed = _printed(paper)
        rows = [_judge(paper.name, r, computed.get(r["item"], math.nan), problem) for r in printed]
    except Exception as error:
        return [_failure(paper, "its table of printed values can be read", describe(error))]
    listed = [row["item"] for row in rows]
    # Otherwise a value could be left out because it disagrees, or be counted twice.
    for faulty, reason in (
        ([item for item in computed if item not in listed], "computed, but it has no printed row"),
        (_repeated(item for item, _ in items), "computed more than once"),
        (_repeated(listed), "it has more than one printed row"),
    ):
        for item in faulty:
            values = {"printed": math.nan, "printed_as": "", "tolerance": math.nan}
            values["computed"] = computed.get(item, math.nan)
            rows.append(_failure(paper, item, reason) | values)
    if crash and not any(row["reason"] == problem for row in rows):
        rows.append(_failure(paper, "its computation runs to the end", crash))
    return rows


def figures_of(paper: Reproduction) -> tuple[list[Figure], list[dict[str, Any]]]:
    """Its figures, or a failed row."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DomainWarning)
            return list(paper.figures()), []
    except Exception as error:
        return [], [_failure(paper, "its figures can be drawn", describe(error))]


def papers(name: str | None) -> list[Reproduction]:
    """All papers, or the one with this name or from the plugin with this name."""
    if name is None:
        return installed(Reproduction)
    of_plugin = [paper for plugin, paper in registry().offers(Reproduction) if plugin.name == name]
    return of_plugin or [registry().find(Reproduction, name)[1]]


def reproduce(paper: str | None = None) -> list[dict[str, Any]]:
    """A row for each printed value of one paper, or of all.

    Its `verdict` is "agrees", "discrepancy" (known, with a `reason`) or "fails". Its `category`
    is finer: a row that agrees is "reproduced", or only an "input" given back, and a
    discrepancy is "explained" or "unexplained".
    """
    return [row for one in papers(paper) for row in rows_of(one)]
