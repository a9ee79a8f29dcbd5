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

    def g(self) -> Plot:
        g = self._state["pair_g"].values
        lifts = np.arange(len(g))[:, None]
        r = _end_to_end(self._r)
        curves = [
            trace(r, _end_to_end(one.g[self._shown] + lifts), **self._looks[one.theory])
            for one in self._solved
        ]
        points = style.data_points(r, _end_to_end(g + lifts), "simulation")
        points["marker"]["size"] = 4
        title = "Each g(r) of a mixture" if self._ranking.mixed else "g(r)"
        note = "Points and curves are means over the same shells."
        if self._ranking.mixed:
            note += " The pairs 11, 21, 22 and so on are each raised by 1 more."
        return self._against_r(title, [*curves, points], "g(r)", note)

    def deviation(self) -> Plot:
        """Of one pair, since several would hide each other."""
        g, g_std = self._state["pair_g"].values, self._state["pair_g_std"].values
        misses = np.reshape([one.g[self._shown] - g for one in self._solved], (-1, *g.shape))
        pair = int(np.argmax(np.nansum(misses**2, axis=(0, 2))))
        r = self._r[pair]
        traces = style.band(r, 0 * r, g_std[pair], {"line": {"color": "#000"}})
        for one, miss in zip(self._solved, misses[:, pair], strict=True):
            traces.append(trace(r, miss, **self._looks[one.theory]))
        note = "The band is one standard error of the simulation."
        if self._ranking.mixed:
            i, j = (1 + species[pair] for species in np.tril_indices(len(g)))
            note += f" This is the pair {i}{j}, where the theories are furthest off."
        figure = self._against_r("Deviation from simulation", traces, "g − g_sim", note)
        if self._solved:
            # The worst theories may leave the picture, or they would flatten the rest.
            reach = float(np.median(np.nanmax(abs(misses[:, pair]), axis=1)))
            figure["layout"]["yaxis"]["range"] = style.padded(-reach, reach)
        return figure

    def error(self) -> Plot:
        mixed = self._ranking.mixed
        x = np.arange(1, len(self._eta) + 1) if mixed else self._eta
        traces = []
        for one in self._ranking.standings:
            errors = [error.shown for error in one.by_state]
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
