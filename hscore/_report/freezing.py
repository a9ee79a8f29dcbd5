"""The phase diagram, and the freezing pressure that each fluid equation predicts."""

import math

import attrs
import numpy as np
import xarray as xr

from hscore._numerics.conventions import sphere_volume
from hscore._report import style
from hscore._report.picking import Pick, following, span
from hscore._report.plots import simulated_points
from hscore._report.reading import numbers, texts
from hscore._report.style import Plot, plot, trace
from hscore._study.ranking import Ranking

_PRESSURE = "pressure Pσ^d/kT"
_NEAR = 0.015  # predictions this close to the simulated pressure are always drawn
_HEADROOM = 4  # the diagram goes up to this many times the fluid's highest stable pressure


@attrs.frozen
class Prediction:
    """Where one fluid equation meets the crystal: each value with its standard error."""

    method: str
    fitted: bool
    pressure: tuple[float, float]
    freezing: tuple[float, float]
    melting: tuple[float, float]
    deviation: float


class Freezing:
    """What the archive holds of the phases of one dimension."""

    def __init__(self, results: xr.Dataset, ranking: Ranking) -> None:
        here = results.sel(d=ranking.d)
        self._here = here.isel(method=(here["status"] == "ok").values)
        self._ranking = ranking
        self._phases = texts(self._here, "phase")
        self.solids = [name for name, phase in self._phases.items() if phase != "fluid"]
        self.crystals = list(dict.fromkeys(texts(self._here, "freezing_crystal").values()))
        self.simulated = (
            self._landmark("landmark_pressure", "freezing"),
            self._landmark("landmark_pressure_std", "freezing"),
        )
        self.measured = math.isfinite(self.simulated[0])
        self.predictions = self._predictions()
        crossing = {one.method for one in self.predictions}
        tried = texts(self._here, "freezing_crystal")
        self.never_cross = [name for name in tried if name not in crossing]

    def _landmark(self, variable: str, name: str) -> float:
        if variable not in self._here or name not in self._here["landmark"]:
            return math.nan
        return float(self._here[variable].sel(landmark=name))

    def _predictions(self) -> list[Prediction]:
        """The closest to simulation come first."""

        def with_errors(name: str) -> dict[str, tuple[float, float]]:
            errors = numbers(self._here, f"{name}_std")
            return {k: (value, errors[k]) for k, value in numbers(self._here, name).items()}

        freezing, melting = with_errors("freezing_eta"), with_errors("melting_eta")
        fitted = numbers(self._here, "fitted")
        found = [
            Prediction(
                method=method,
                fitted=fitted[method] == 1,
                pressure=pressure,
                freezing=freezing[method],
                melting=melting[method],
                deviation=pressure[0] / self.simulated[0] - 1,
            )
            for method, pressure in with_errors("freezing_pressure").items()
            if math.isfinite(pressure[0])
        ]
        return sorted(found, key=lambda one: abs(one.deviation))

    def methods(self) -> list[str]:
        fluids = [one.method for one in (*self.predictions, *self._ranking.standings)]
        return list(dict.fromkeys(self.solids + fluids))

    def shown(self) -> list[str]:
        """The best fluid, the user's own methods, one crystal and the glasses."""
        fluids = [s.method for s in self._ranking.standings if s is self._ranking.choice or s.own]
        crystals = [name for name in self.solids if self._phases[name] == "crystal"]
        crystals.sort(key=lambda name: name not in self.crystals)
        return fluids + crystals[:1] + [name for name in self.solids if name not in crystals]

    def _branch(self, method: str, top: float, pick: Pick) -> list[Plot]:
        """A method's curve over the range that its authors vouch for, and a fluid's tie line."""
        one = self._here.sel({"method": method})
        eta, pressure = one["wide_eta"].values, one["wide_pressure"].values
        end = float(one["valid_max"])
        if method not in self.solids:
            end = min(end, float(np.nanmax([self._ranking.top, *one.get("sim_eta", ())])))
        drawn = (eta >= float(one["valid_min"])) & (eta <= end) & (pressure < 10 * top)
        look = pick.look(method)
        traces = [trace(eta[drawn], pressure[drawn], **look)]
        for tie in (one for one in self.predictions if one.method == method):
            ends = [tie.freezing[0], tie.melting[0]], [tie.pressure[0]] * 2
            traces.append(trace(*ends, "lines+markers", **look, showlegend=False))
        return traces

    def _names(self, top: float) -> list[Plot]:
        """Each phase's name, beside the first of its curves that is shown."""
        annotations = {}
        for method in reversed(self.shown()):
            phase = self._phases[method]
            one = self._here.sel({"method": method})
            height = top * (0.5 / _HEADROOM if phase == "fluid" else 0.75)
            above = one["wide_eta"].values[one["wide_pressure"].values > height]
            side = (
                {"xanchor": "left", "xshift": 8}
                if phase == "crystal"
                else {"xanchor": "right", "xshift": -14}
            )
            if above.size:
                place = {"x": float(above[0]), "y": height, "showarrow": False}
                annotations[phase] = place | side | {"text": phase, "font": {"size": 14}}
        return list(annotations.values())

    def diagram(self, pick: Pick) -> Plot:
        here = self._here
        fluid = here["wide_pressure"].sel({"method": self.shown()[0]})
        stable = fluid.values[here["wide_eta"].values <= self._ranking.top]
        top = _HEADROOM * float(np.fmax.reduce(stable, initial=1))
        traces = [one for method in self.methods() for one in self._branch(method, top, pick)]
        if "sim_eta" in here:
            density = here["sim_eta"].values / sphere_volume(self._ranking.d)
            pressure, error = density * here["sim_Z"].values, density * here["sim_Z_std"].values
            traces += simulated_points(here, pressure, error)
        figure = plot(
            "Phase diagram",
            traces,
            "packing fraction η",
            _PRESSURE,
            {"range": [0, float(here["wide_eta"].max())]},
            {"range": [0, top]},
            note="A level line joins a fluid to the crystal that it coexists with. Above that "
            "line the fluid and the glass are metastable; below it the crystal is.",
        )
        figure["layout"]["annotations"] = self._names(top)
        ends = [self._landmark("landmark_eta", name) for name in ("freezing", "melting")]
        if np.isfinite(ends).all():
            figure["layout"]["shapes"] = [style.shaded(*ends, name="simulated coexistence")]
        return figure

    def pressures(self, pick: Pick) -> Plot:
        traces = []
        for one in self.predictions:
            value, error = one.pressure
            look = pick.look(one.method, span=[value], faint=not abs(one.deviation) > _NEAR)
            look = style.with_marker(look, size=9) | {"showlegend": False}
            point = {"y": [look["name"]], "error_x": style.error_bars([error])}
            traces.append(trace([value], [], "markers", **look) | point)
        figure = plot(
            "Predicted freezing pressure",
            traces,
            _PRESSURE,
            "",
            y={"type": "category", "autorange": "reversed", "dtick": 1, "ticks": ""},
            note=f"The picked methods, and all within {100 * _NEAR:g} % of the simulated pressure.",
        )
        centre, width = self.simulated[0], np.nan_to_num(self.simulated[1])
        if not self.measured:
            return following(figure, span([self.predictions[0].pressure[0]]), "xaxis")
        band = style.shaded(centre - width, centre + width, "simulation")
        figure["layout"]["shapes"] = [band | {"line": {"width": 1, "color": "#000"}}]
        return following(figure, [centre - 3 * width, centre + 3 * width], "xaxis")

    def figures(self, pick: Pick) -> dict[str, Plot]:
        found = {}
        if self.solids and "wide_pressure" in self._here:
            found["phases"] = self.diagram(pick)
        if self.predictions:
            found["freezing"] = self.pressures(pick)
        return found
