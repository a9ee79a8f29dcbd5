"""Which methods a figure shows at first, how each looks, and what the page's picker needs.

A trace's `meta` tells the picker which `methods` show it, the `span` of the axis that it needs,
and its opacity while it is `unpicked`, which is 0 if it then leaves the picture.
"""

import collections
from collections.abc import Iterable, Sequence

import attrs
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from hscore._ranking.ranks import Ranking
from hscore._report import style
from hscore._report.optional import texts
from hscore._report.style import Plot

_LEADERS = 5
_ALWAYS_SHOWN = 3
_CLUTTER = 0.3  # a method that is wrong by this much would only flatten the others' curves
_OWN_WIDTH = 3.5


def leaders(ranking: Ranking) -> list[str]:
    """The choice, the general estimate, the best unfitted methods, and the user's own."""
    order = sorted(
        ranking.standings,
        key=lambda one: (one is not ranking.choice, not one.recommended, not one.sound, one.fitted),
    )
    best = [
        one
        for place, one in enumerate(order[:_LEADERS])
        if place < _ALWAYS_SHOWN or not one.score > _CLUTTER
    ]
    own = [one for one in ranking.standings if one.own]
    return list(dict.fromkeys(one.method for one in best + own[:_LEADERS]))


def looks(results: xr.Dataset, groups: Sequence[Sequence[str]]) -> dict[str, Plot]:
    """One look for each method throughout. Those in most `groups` get the plainest."""
    counts = collections.Counter(name for group in groups for name in group)
    own = own_methods(results)
    names = sorted(results["method"].values.tolist(), key=lambda n: (n not in own, -counts[n]))
    found = style.styles(names, groups)
    for name, phase in texts(results, "phase").items():
        if phase != "fluid":  # in a phase diagram, dashes would be read as metastable
            found[name]["line"]["dash"] = "solid"
    for name in own:
        found[name]["line"]["width"] = _OWN_WIDTH
        found[name]["marker"]["size"] += 3
    return found


def own_methods(results: xr.Dataset) -> list[str]:
    if "own" not in results:
        return []
    return list(results["method"].values[results["own"].values == 1].tolist())


def span(values: ArrayLike, log: bool = False) -> list[float]:
    """The least and the greatest finite value, in the units of a Plotly axis; empty if none."""
    values = np.log10(values) if log else np.asarray(values, dtype=float)
    values = values[np.isfinite(values)]
    return [float(values.min()), float(values.max())] if values.size else []


@attrs.frozen
class Pick:
    """The look of every method, and the methods that are `shown` at first."""

    looks: dict[str, Plot]
    shown: Sequence[str]

    def look(self, *methods: str, span: Iterable[float] = (), unpicked: float = 0) -> Plot:
        """For a trace that shows when any of `methods` is picked."""
        picked = any(method in self.shown for method in methods)
        return self.looks[methods[0]] | {
            "visible": picked or unpicked > 0 or "legendonly",
            "meta": {"methods": list(methods), "span": list(span), "unpicked": unpicked},
        }


def following(figure: Plot, least: Sequence[float], axis: str = "yaxis") -> Plot:
    """Fit the axis to the spans of the visible traces, now and whenever the pick changes.

    It always holds the values `least`.
    """
    ends = list(least)
    for trace in figure["data"]:
        if trace.get("visible") is True:
            ends += trace["meta"]["span"]
    figure["layout"][axis]["range"] = style.padded(min(ends), max(ends))
    figure["layout"]["meta"] |= {"axis": axis, "least": list(least)}
    return figure
