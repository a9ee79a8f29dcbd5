"""The figures of one dimension, from the Dataset alone."""

import itertools
from collections.abc import Iterator

import numpy as np
import xarray as xr

from hscore._archive.roles import declared
from hscore._notation import EXACT
from hscore._numerics.types import Array
from hscore._ranking.ranks import Ranking
from hscore._report import style
from hscore._report.convergence import convergence
from hscore._report.picking import Pick, following, span
from hscore._report.style import Plot, plot, trace

_LARGEST_DEVIATION = 30  # in %; a curve that goes further may leave the picture
_COEFFICIENT_ERRORS = (1e-3, 1e4)  # in %; the axis goes no further
_LARGEST_Z = 100
_FARTHEST_SINGULARITY = 1.5
_REPRODUCED = 1e4 * EXACT  # a coefficient given back this closely differs by rounding alone


def simulated_points(here: xr.Dataset, y: Array, error: Array, prefix: str = "sim") -> list[Plot]:
    """A trace for each source of simulations, with `y` at each point."""
    eta, sources = here[f"{prefix}_eta"].values, here[f"{prefix}_source"].values
    # The crystal's take their symbols from the other end of the list.
    symbols = itertools.count() if prefix == "sim" else itertools.count(-1, -1)
    return [
        style.data_points(eta[sources == name], y[sources == name], name, i, error[sources == name])
        for i, name in zip(symbols, filter(None, dict.fromkeys(sources)), strict=False)
    ]


class DimensionPlots:
    """The figures of one dimension."""

    def __init__(self, results: xr.Dataset, ranking: Ranking, pick: Pick) -> None:
        self._ranking, self._pick = ranking, pick
        self._methods = list(dict.fromkeys([*pick.shown, *(s.method for s in ranking.standings)]))
        self._here = results.sel({"d": ranking.d, "method": self._methods})
        self._simulated = "sim_eta" in self._here and bool(np.isfinite(self["sim_eta"]).any())
        self._end = float(np.nanmax([ranking.top, *(self["sim_eta"] if self._simulated else ())]))

    def __getitem__(self, name: str) -> Array:
        return self._here[name].values

    def _curves(self) -> tuple[Array, Array, Array]:
        """η, and Z and its error for each method, as far as the last simulation."""
        prefix = "wide_" if "wide_Z" in self._here else ""
        eta = self[f"{prefix}eta"]
        count = int(np.sum(eta < self._end)) + 1
        return eta[:count], self[f"{prefix}Z"][:, :count], self[f"{prefix}Z_std"][:, :count]

    def _against_density(self, figure: Plot) -> Plot:
        right = 1.03 * self._end
        figure["layout"]["xaxis"]["range"] = [0, right]
        if self._end > self._ranking.top:
            style.shade(figure, self._ranking.top, right, "metastable")
        return figure

    def deviation(self) -> Plot:
        eta, z, z_std = self._curves()
        # The base is the first method that reaches the end, or else the one that goes furthest.
        base = int(np.argmax(np.isfinite(z[:, eta <= self._end]).sum(axis=1)))
        rows, errors = 100 * (z / z[base] - 1), 100 * z_std / abs(z[base])
        traces = []
        for method, row, error in zip(self._methods, rows, errors, strict=True):
            # Curves run away near freezing, and that must not flatten the rest of the picture.
            body = np.fmax.reduce(abs(row[eta <= 0.9 * self._ranking.top]), initial=0)
            reach = min(3 * body, _LARGEST_DEVIATION)
            look = self._pick.look(method, span=span(np.clip(row, -reach, reach)))
            traces += [*style.band(eta, row, error, look), trace(eta, row, **look)]

        least = [-1e-3, 1e-3]
        from_simulation = declared(self._here, "Z_deviation")
        if self._simulated and from_simulation is not None:
            ratio = 1 / (1 + from_simulation.values[base])
            y, error = 100 * (ratio - 1), 100 * ratio * self["sim_Z_std"] / self["sim_Z"]
            traces += simulated_points(self._here, y, error)
            typical = np.nan_to_num(np.nanquantile(abs(y) + np.nan_to_num(error), 0.8))
            least = [-max(1.5 * typical, 1e-3), max(1.5 * typical, 1e-3)]
        figure = plot(
            f"Deviation from {self._methods[base]}",
            traces,
            "packing fraction η",
            "Z/Z_ref − 1 (%)",
            note="A good method follows the simulated points. Bands are one standard error."
            if self._simulated
            else "There is no simulation here. Bands are one standard error.",
        )
        return following(self._against_density(figure), least)

    def z(self) -> Plot:
        eta, z, z_std = self._curves()
        traces = []
        for method, row, error in zip(self._methods, z, z_std, strict=True):
            look = self._pick.look(method)
            traces += [*style.band(eta, row, error, look), trace(eta, row, **look)]
        top = np.fmax.reduce(z[0], initial=1)
        if self._simulated:
            traces += simulated_points(self._here, self["sim_Z"], self["sim_Z_std"])
            top = np.nanmax(self["sim_Z"])
        y = {"range": [0, min(1.15 * float(top), _LARGEST_Z)]}
        figure = plot("Compressibility factor", traces, "packing fraction η", "Z = P/ρkT", y=y)
        return self._against_density(figure)

    def coefficients(self) -> Plot:
        n, known = self["n"], self["b_known"]
        misses = abs(self["b"] / known - 1)
        rows = np.where(misses > _REPRODUCED, 100 * misses, np.nan)
        noise = 100 * self["b_known_std"] / abs(known)
        traces = [style.floor(n[noise > 0], noise[noise > 0], "error of the known coefficient")]
        for method, row, uses in zip(self._methods, rows, self["uses"], strict=True):
            needed = span(np.clip(row, *_COEFFICIENT_ERRORS), log=True)
            look = style.with_marker(self._pick.look(method, span=needed), filled=n > uses)
            traces.append(trace(n, row, "lines+markers", **look))
        figure = plot(
            "Error in the virial coefficients",
            traces,
            "order n",
            "|b_n/b_{n, known} − 1| (%)",
            {"range": style.padded(2, float(n[np.isfinite(known)].max())), "dtick": 2},
            style.LOG_AXIS,
            note="Filled points are predictions; the method was given the open ones. "
            "Coefficients that it gives back exactly are left out.",
        )
        return following(figure, [-1, 1])

    def growth(self) -> Plot:
        order, n, known = self["order"][1:], self["n"][1:], self["b_known"][1:]
        rows = np.exp(self["b_log"][:, 1:] / (order - 1))
        traces = []
        for method, row, signs in zip(self._methods, rows, self["b_sign"][:, 1:], strict=True):
            look = self._pick.look(method, span=span(row))
            traces.append(
                trace(order, row, "markers", **style.with_marker(look, signs > 0, size=5))
            )
        roots = abs(known) ** (1 / (n - 1))
        black: Plot = {
            "name": "known",
            "marker": {"color": "#000", "symbol": "circle"},
            "legendrank": 1,
        }
        traces.append(trace(n, roots, "markers", **style.with_marker(black, ~(known < 0), size=7)))
        figure = plot(
            "Coefficients to high order",
            traces,
            "order n",
            "|b_n|^{1/(n − 1)}",
            {"type": "log", "tickvals": [2, 5, 10, 20, 50, 100, 200]},
            note="The points tend to the inverse of the radius of convergence. "
            "Open points are negative coefficients.",
        )
        return following(figure, span(roots) or [0, 1])

    def singularities(self) -> Plot:
        x, y = self["singularity_location_real"], self["singularity_location_imag"]
        fluid: Plot = {
            "name": "stable fluid",
            "legendrank": 1,
            "line": {"color": "#000", "width": 4},
        }
        traces = [trace([0, self._ranking.top], [0, 0], **fluid)]
        for i, method in enumerate(self._methods):
            kinds = [style.text(kind) for kind in self["singularity_kind"][i]]
            look = style.with_marker(self._pick.look(method), size=9, opacity=0.85)
            traces.append(trace(x[i], y[i], "markers", text=kinds, **look))
        nearest = np.hypot(x, y)[: len(self._pick.shown), :1]
        reach = 1.3 * np.fmax.reduce(nearest, axis=None, initial=self._ranking.top)
        half = min(float(reach), _FARTHEST_SINGULARITY)
        square: Plot = {"range": [-half, half]}
        return plot(
            "Singularities",
            traces,
            "Re η",
            "Im η",
            square,
            square | {"scaleanchor": "x"},
            note="The one nearest to the origin sets the radius of convergence.",
        )

    def _available(self) -> Iterator[tuple[str, Plot]]:
        yield "deviation", self.deviation()
        if self._ranking.by_simulation:
            yield "convergence", convergence(self._here, self._ranking, self._pick, context=True)
        for key, draw, variable in (
            ("coefficients", self.coefficients, "b"),
            ("growth", self.growth, "b_log"),
            ("singularities", self.singularities, "singularity_kind"),
            ("Z", self.z, "Z"),
        ):
            if variable in self._here:
                yield key, draw()

    def all(self) -> dict[str, Plot]:
        """Those whose data the archive holds."""
        return dict(self._available()) if self._methods else {}
