"""The figures of the theories of structure against the simulated g(r)."""

from collections.abc import Sequence

import numpy as np

from hscore._numerics.types import Array
from hscore._ranking.theories import TheoryRanking
from hscore._report import style, theory_words
from hscore._report.style import Plot, plot, trace

_OWN_WIDTH = 3.5


def looks(ranked: Sequence[TheoryRanking]) -> dict[str, Plot]:
    """One look for each theory throughout."""
    is_own = {one.theory: one.own for ranking in ranked for one in ranking.standings}
    found = style.styles(sorted(is_own, key=lambda name: (is_own[name], name)))
    for name in filter(is_own.get, is_own):
        found[name]["line"]["width"] = _OWN_WIDTH
        found[name]["name"] += " (yours)"
    return found


def _end_to_end(rows: Array) -> Array:
    """The pairs' curves as one, with a gap after each."""
    gapped = np.pad(rows, [(0, 0), (0, 1)], constant_values=np.nan).ravel()
    is_value = np.isfinite(gapped)
    return np.asarray(gapped[is_value | np.roll(is_value, 1)])


class TheoryPlots:
    """The figures of one ranking. Curves are at its densest ranked state of the fewest species."""

    def __init__(self, ranking: TheoryRanking, looks: dict[str, Plot]) -> None:
        self._ranking, self._looks = ranking, looks
        self._eta = ranking.states["pair_eta"].values
        species = ranking.states["pair_diameters"].count("pair_species").values
        self._shown = int(np.lexsort((self._eta, -species, ranking.weights > 0))[-1])
        self._state = ranking.states.isel(pair_state=self._shown)
        self._r = (self._state["pair_r_inner"].values + self._state["pair_r_outer"].values) / 2
        self._solved = [one for one in ranking.standings if one.status[self._shown] == "ok"]

    def _against_r(self, title: str, traces: list[Plot], y_title: str, note: str) -> Plot:
        ranking = self._ranking
        notes = [note]
        if ranking.mixed:
            notes.append(f"The mixture has {theory_words.sizes(ranking, self._shown)}.")
        if lacking := [one.theory for one in ranking.standings if one not in self._solved]:
            notes.append(f"There is no curve here of {', '.join(lacking)}.")
        title = f"{title} at η = {self._eta[self._shown]:g}"
        return plot(title, traces, "distance r", y_title, note=" ".join(notes))

    def _curves(self, shift: Array) -> list[Plot]:
        """Each theory's g plus `shift`."""
        r = _end_to_end(self._r)
        return [
            trace(r, _end_to_end(one.g[self._shown] + shift), **self._looks[one.theory])
            for one in self._solved
        ]

    def g(self) -> Plot:
        g = self._state["pair_g"].values
        lifts = np.arange(len(g))[:, None]
        points = style.data_points(_end_to_end(self._r), _end_to_end(g + lifts), "simulation")
        points["marker"]["size"] = 4
        title = "Each g(r) of a mixture" if self._ranking.mixed else "g(r)"
        note = "Points and curves are means over the same shells."
        if self._ranking.mixed:
            note += " The pairs 11, 21, 22 and so on are each raised by 1 more."
        return self._against_r(title, [*self._curves(lifts), points], "g(r)", note)

    def deviation(self) -> Plot:
        grey: Plot = {"line": {"color": "#000"}}
        noise = [
            outline
            for r, errors in zip(self._r, self._state["pair_g_std"].values, strict=True)
            for outline in style.band(r, 0 * r, errors, grey)
        ]
        note = "The band is one standard error of the simulation."
        if self._ranking.mixed:
            note += " Each pair's curve starts at its contact."
        g = self._state["pair_g"].values
        traces = [*noise, *self._curves(-g)]
        figure = self._against_r("Deviation from simulation", traces, "g − g_sim", note)
        if largest := [np.nanmax(abs(one.g[self._shown] - g)) for one in self._solved]:
            # The worst theories may leave the picture, or they would flatten the rest.
            reach = float(np.median(largest))
            figure["layout"]["yaxis"]["range"] = style.padded(-reach, reach)
        return figure

    def error(self) -> Plot:
        mixed = self._ranking.mixed
        x = np.arange(1, len(self._eta) + 1) if mixed else self._eta
        traces = []
        for one in self._ranking.standings:
            errors = [max(error.rms, error.resolution) for error in one.by_state]
            is_measured = [not error.within_noise for error in one.by_state]
            look = style.with_marker(self._looks[one.theory], is_measured, size=8)
            traces.append(trace(x, errors, "markers" if mixed else "lines+markers", **look))
        figure = plot(
            "Error in each mixture" if mixed else "Error against density",
            traces,
            "state, as numbered in the table" if mixed else "packing fraction η",
            "RMS error in g",
            {"dtick": 1} if mixed else {"range": [0, 1.04 * float(x.max())]},
            style.LOG_AXIS | {"dtick": "D2"},
            note="An open point is an upper bound, set by the simulation's noise. "
            "A theory has no point where it has no solution.",
        )
        if not self._ranking.weights.all():
            last = x[self._ranking.weights > 0].max(initial=0)
            start = (last + x[self._ranking.weights == 0].min()) / 2
            style.shade(figure, float(start), 1.04 * float(x.max()), "sets no rank")
        return figure

    def all(self) -> dict[str, Plot]:
        prefix = "mixture-" if self._ranking.mixed else ""
        found = {"g": self.g(), "g-deviation": self.deviation(), "g-error": self.error()}
        return {prefix + name: figure for name, figure in found.items()}
