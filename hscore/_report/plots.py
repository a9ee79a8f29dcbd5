"""The figures of a comparison, from the Dataset alone."""

import collections
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from hscore._numerics.types import Array
from hscore._report import style
from hscore._report.style import Plot, padded, plot, trace
from hscore._study.ranking import Ranking

_SHOWN = 5


def _shown(ranking: Ranking) -> list[str]:
    """The few methods drawn at first: the choice, the general estimate, then the best unfitted."""
    order = sorted(
        ranking.standings,
        key=lambda one: (one is not ranking.choice, not one.recommended, not one.sound, one.fitted),
    )
    # Beyond the first three, one that is wrong by a third would only clutter the picture.
    return [one.method for i, one in enumerate(order[:_SHOWN]) if i < 3 or not one.score > 0.3]


def looks(results: xr.Dataset, rankings: Sequence[Ranking]) -> dict[str, Plot]:
    """One look for each method throughout. Those shown most often get the plainest."""
    groups = [_shown(ranking) for ranking in rankings]
    counts = collections.Counter(name for group in groups for name in group)
    names = sorted(results["method"].values.tolist(), key=lambda name: -counts[name])
    return style.styles(names, groups)


def _limit(rows: Array, least: float, most: float) -> float:
    """A half-range that holds most of the curves, so that a diverging one cannot blow it up."""
    reach = np.max(np.abs(rows), axis=-1, where=np.isfinite(rows), initial=0)
    return float(np.clip(1.3 * np.quantile(reach, 0.7, method="lower"), least, most))


class DimensionPlots:
    """The figures of one dimension."""

    def __init__(self, results: xr.Dataset, ranking: Ranking, all_looks: dict[str, Plot]) -> None:
        self._shown = _shown(ranking)
        rest = [one.method for one in ranking.standings if one.method not in self._shown]
        self._here = results.sel({"d": ranking.d, "method": [*self._shown, *rest]})
        self._looks: list[Plot] = [
            all_looks[name] | {"visible": name in self._shown or "legendonly"}
            for name in [*self._shown, *rest]
        ]
        self._few = slice(len(self._shown))

    def __getitem__(self, name: str) -> Array:
        return self._here[name].values

    def _curves(self, x: Array, rows: Array, errors: Array) -> list[Plot]:
        traces = []
        for y, error, look in zip(rows, errors, self._looks, strict=True):
            traces += [*style.band(x, y, error, look), trace(x, y, **look)]
        return traces

    def _with_simulation(self, figure: Plot, values: Any) -> Plot:
        """`values(Z, Z_std)` maps the simulated points onto the figure's axis."""
        here, top = self._here, float(self["eta"][-1])
        if "sim_source" in here:
            y, error = values(self["sim_Z"], self["sim_Z_std"])
            for i, name in enumerate(filter(None, dict.fromkeys(self["sim_source"]))):
                own = self["sim_source"] == name
                figure["data"].append(
                    style.data_points(self["sim_eta"][own], y[own], name, i, error[own])
                )
        if "landmark_eta" in here and "freezing" in self["landmark"]:
            x = float(here["landmark_eta"].sel(landmark="freezing"))
            line = {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
            label = {
                "text": "freezing",
                "textposition": "start",
                "yanchor": "bottom",
                "xanchor": "left",
            }
            looks = {"line": {"color": "#777", "dash": "dot", "width": 1}, "label": label}
            figure["layout"]["shapes"] = [line | looks] if np.isfinite(x) else []
        figure["layout"]["xaxis"]["range"] = [0, 1.07 * top]
        return figure

    def z(self) -> Plot:
        top = 1.3 * float(np.nanmax(self["Z"][0]))
        traces = self._curves(self["eta"], self["Z"], self["Z_std"])
        figure = plot("Compressibility factor", traces, "η", "Z", y={"range": [0, min(top, 100)]})
        return self._with_simulation(figure, lambda z, error: (z, error))

    def deviation(self) -> Plot:
        reference = self["Z"][0]
        rows, errors = 100 * (self["Z"] / reference - 1), 100 * self["Z_std"] / abs(reference)
        # The last tenth of the range, where curves run away, may leave the picture.
        body = (abs(rows) + np.nan_to_num(errors))[self._few, : 9 * len(reference) // 10]
        half = _limit(3 * body, 1e-3, 5)
        traces = self._curves(self["eta"], rows, errors)
        title = f"Deviation from {self._shown[0]}"
        figure = plot(title, traces, "η", "Z/Z_ref − 1, in %", y={"range": [-half, half]})
        if "sim_deviation" not in self._here:
            return self._with_simulation(figure, lambda z, error: (np.nan * z, error))
        ratio = 1 / (1 + self["sim_deviation"][0])
        return self._with_simulation(
            figure, lambda z, error: (100 * (ratio - 1), 100 * ratio * error / z)
        )

    def coefficients(self) -> Plot:
        n, known = self["n"], self["b_known"]
        rows, errors = 100 * (self["b"] - known) / abs(known), 100 * self["b_std"] / abs(known)
        unseen = n > self["uses"][:, None]
        traces = []
        for row, error, look, mask in zip(rows, errors, self._looks, unseen, strict=True):
            symbol = look["marker"]["symbol"]
            marker = look["marker"] | {
                "symbol": [symbol if new else f"{symbol}-open" for new in mask]
            }
            traces.append(trace(n, row, "lines+markers", error, **look | {"marker": marker}))
        noise = 100 * self["b_known_std"] / abs(known)
        traces.append(style.data_points(n, 0 * known, "known", error=noise))
        half = _limit(np.fmax(abs(rows[self._few]), noise), 0.1, 60)
        span = {"range": padded(1, float(n[np.isfinite(known)].max()))}
        title = "Predicted against known coefficients (open: seen by the method)"
        return plot(
            title, traces, "n", "(b_n − known)/|known|, in %", span, {"range": [-half, half]}
        )

    def growth(self) -> Plot:
        rows = self["b_sign"] * self["b_log"]
        traces = [
            trace(self["order"], row, "markers", **look | {"marker": look["marker"] | {"size": 4}})
            for row, look in zip(rows, self._looks, strict=True)
        ]
        known = np.sign(self["b_known"]) * np.log(abs(self["b_known"]))
        traces.append(style.data_points(self["n"], known, "known"))
        half = _limit(rows[self._few], 5, 5000)
        return plot(
            "Coefficients to high order",
            traces,
            "n",
            "sgn(b_n) ln|b_n|",
            y={"range": [-half, half]},
        )

    def singularities(self) -> Plot:
        x, y = self["singularity_location_real"], self["singularity_location_imag"]
        traces = []
        for i, look in enumerate(self._looks):
            kinds = [style.text(kind) for kind in self["singularity_kind"][i]]
            marker = look["marker"] | {"size": 9, "opacity": 0.85}
            traces.append(trace(x[i], y[i], "markers", text=kinds, **look | {"marker": marker}))
        top = float(self["eta"][-1])
        traces.append(
            trace(
                [0, top],
                [0, 0],
                name="fluid range",
                legendrank=1,
                line={"color": "#000", "width": 4},
            )
        )
        half = _limit(np.hypot(x, y)[self._few, :1], 1.2 * top, 1.5)
        span: Plot = {"range": [-half, half]}
        return plot("Singularities", traces, "Re η", "Im η", span, span | {"scaleanchor": "x"})

    @np.errstate(all="ignore")
    def all(self) -> dict[str, Plot]:
        """Those whose data the archive holds."""
        needs = {
            "Z": (self.z, "Z"),
            "deviation": (self.deviation, "Z"),
            "coefficients": (self.coefficients, "b"),
            "growth": (self.growth, "b_log"),
            "singularities": (self.singularities, "singularity_kind"),
        }
        return {
            key: draw() for key, (draw, name) in needs.items() if self._shown and name in self._here
        }


def radii(results: xr.Dataset, all_looks: dict[str, Plot]) -> dict[str, Plot]:
    """The radius of convergence against d, if the archive holds it."""
    if "radius" not in results:
        return {}
    counts = (results["radius"] < np.inf).sum("d").to_series()
    names = [name for name in all_looks if counts[name]]
    shown = sorted(names, key=lambda name: -counts[name])[:_SHOWN]
    traces = []
    for name in [*shown, *(name for name in names if name not in shown)]:
        one = results.sel({"method": name})
        look = all_looks[name] | {"visible": name in shown or "legendonly"}
        traces.append(trace(one["d"], one["radius"], "lines+markers", one["radius_std"], **look))
    traces.append(
        style.data_points(results["d"], results["eta"].max("point"), "top of the fluid range")
    )
    y = {"type": "log", "exponentformat": "none", "dtick": 1}
    return {"radius": plot("Radius of convergence", traces, "d", "radius, in η", {"dtick": 1}, y)}
