"""The figures of a comparison, grouped as the page's tabs show them."""

import attrs
import numpy as np
import xarray as xr

from hscore._notation import EXACT, percent
from hscore._ranking.crystals import crystal_rankings
from hscore._ranking.ranks import Ranking, rankings
from hscore._ranking.theories import theory_rankings
from hscore._report import convergence, mixtures, picking, theory_plots
from hscore._report.freezing import Freezing
from hscore._report.picking import Pick
from hscore._report.plots import DimensionPlots
from hscore._report.style import Plot


@attrs.frozen
class Panel:
    """One tab: its figures, and for the picker each method's score and the methods shown first."""

    figures: dict[str, Plot]
    methods: dict[str, str] = attrs.field(factory=dict)
    shown: list[str] = attrs.field(factory=list)


class Panels:
    """Makes each panel of one comparison, with one look for each method throughout."""

    def __init__(self, results: xr.Dataset) -> None:
        self._results = results
        self.rankings = rankings(results)
        self.crystals = crystal_rankings(results)
        self.freezing = {
            ranking.d: Freezing(results, ranking, self.crystals.get(ranking.d))
            for ranking in self.rankings
        }
        self.mixtures = mixtures.states(results)
        self.theories = theory_rankings(results)
        self._theory_looks = theory_plots.looks(self.theories)
        self._leaders = {ranking.d: picking.leaders(ranking) for ranking in self.rankings}
        self._fluids = list(dict.fromkeys(s.method for r in self.rankings for s in r.standings))
        self.families = [methods[0] for methods in convergence.families(results).values()]
        groups = [*self._leaders.values(), self._across_shown()]
        self.looks = picking.looks(results, groups + [f.shown() for f in self.freezing.values()])

    def _across_shown(self) -> list[str]:
        """One method of each family, the general estimates, and the user's own."""
        standings = [one for ranking in self.rankings for one in ranking.standings]
        general = [s.method for s in standings if s.own or (s.recommended and s.z.error > EXACT)]
        leaders = max(self._leaders.values(), key=len)
        return list(dict.fromkeys((self.families or leaders) + general))

    @np.errstate(all="ignore")
    def dimension(self, ranking: Ranking) -> Panel:
        shown = self._leaders[ranking.d]
        figures = DimensionPlots(self._results, ranking, Pick(self.looks, shown)).all()
        return Panel(figures, {one.method: percent(one.score) for one in ranking.standings}, shown)

    @np.errstate(all="ignore")
    def across(self) -> Panel:
        shown = self._across_shown()
        pick = Pick(self.looks, shown)
        figures = {}
        for ranking in filter(lambda ranking: ranking.by_simulation, self.rankings):
            figure = convergence.convergence(self._results.sel(d=ranking.d), ranking, pick)
            figure["layout"]["title"]["text"] = f"d = {ranking.d}"
            figure["layout"]["meta"]["note"] = ""  # the page prints it once for them all
            figures[f"convergence-{ranking.d}"] = figure
        if "radius" in self._results:
            fluids = self._results.sel({"method": self._fluids})
            figures["radius"] = convergence.radii(fluids, self.rankings, pick)
        return Panel(figures, dict.fromkeys(shown + self._fluids, ""), shown)

    @np.errstate(all="ignore")
    def phases(self, d: int) -> Panel:
        freezing = self.freezing[d]
        scores = {one.method: percent(abs(one.deviation)) for one in freezing.predictions}
        if crystals := freezing.crystal_ranking:
            scores |= {one.method: percent(one.score) for one in crystals.standings}
        methods = {method: scores.get(method, "") for method in freezing.methods()}
        shown = freezing.shown()
        return Panel(freezing.figures(Pick(self.looks, shown)), methods, shown)

    def structure(self, d: int) -> Panel:
        figures: dict[str, Plot] = {}
        for ranking in filter(lambda ranking: ranking.d == d, self.theories):
            figures |= theory_plots.TheoryPlots(ranking, self._theory_looks).all()
        return Panel(figures)

    def structure_across(self) -> Panel:
        """Empty unless one size is judged in several dimensions."""
        figures = {}
        for ranking in filter(lambda ranking: not ranking.mixed, self.theories):
            figure = theory_plots.TheoryPlots(ranking, self._theory_looks).error()
            figure["layout"]["title"]["text"] = f"d = {ranking.d}"
            figure["layout"]["meta"]["note"] = ""  # the page prints it once for them all
            figures[f"g-error-{ranking.d}"] = figure
        return Panel(figures if len(figures) > 1 else {})

    def mixing(self) -> Panel:
        return Panel({"mixtures": mixtures.figure(self.mixtures)} if self.mixtures else {})
