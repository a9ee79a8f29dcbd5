"""The phase diagram, the freezing pressure that each fluid predicts, and the crystals' errors."""

import math

import attrs
import numpy as np
import xarray as xr

from hscore._numerics.types import Array
from hscore._ranking.crystals import CrystalRanking
from hscore._ranking.ranks import Ranking
from hscore._report import style
from hscore._report.optional import numbers, texts
from hscore._report.picking import Pick, following, own_methods, span
from hscore._report.plots import simulated_points
from hscore._report.style import Plot, plot, trace
from hscore._virial.conventions import sphere_volume

_PRESSURE = "pressure Pσ^d/kT"
_NEAR = 0.015  # predictions this close to the simulated pressure are always drawn
_HEADROOM = 4  # the diagram goes up to this many times the fluid's highest stable pressure
_TIE_NOTE = (
    "A level line joins a fluid to the crystal that it coexists with. Above that line the fluid, "
    "and any glass, is metastable."
)
_SHADE_NOTE = "The shaded range lies between the landmarks of freezing and melting."
_KEPT = 2  # a curve is kept up to this many times the height of the diagram


@attrs.frozen
class Prediction:
    """Where a fluid meets the crystal, or a crystal the fluid: each value with its error."""

    method: str
    phase: str
    fitted: bool
    pressure: tuple[float, float]
    freezing: tuple[float, float]
    melting: tuple[float, float]
    deviation: float


@attrs.frozen
class Transition:
    """One account of where the fluid freezes and the crystal melts, from the landmarks.

    The landmarks "freezing" and "melting" have no `label`; "other_freezing" has the label "other".
    """

    label: str
    freezing: float
    melting: float
    pressure: tuple[float, float]
    sources: list[str]


class Freezing:
    """What the archive holds of the phases of one dimension."""

    def __init__(
        self, results: xr.Dataset, ranking: Ranking, crystals: CrystalRanking | None
    ) -> None:
        here = results.sel(d=ranking.d)
        self._here = here.isel(method=(here["status"] == "ok").values)
        self._ranking = ranking
        self.crystal_ranking = crystals
        self._own = own_methods(self._here)
        self._phases = texts(self._here, "phase")
        self.solids = [name for name, phase in self._phases.items() if phase != "fluid"]
        tried = texts(self._here, "freezing_crystal")
        # The crystals that the fluids were set against.
        self.crystals = list(dict.fromkeys(v for k, v in tried.items() if k not in self.solids))
        self.simulated = (
            self._landmark("landmark_pressure", "freezing"),
            self._landmark("landmark_pressure_std", "freezing"),
        )
        self.measured = math.isfinite(self.simulated[0])
        self.predictions = self._predictions()
        crossing = {one.method for one in self.predictions}
        self.never_cross = [name for name in tried if name not in crossing]

    def _landmark(self, variable: str, name: str) -> float:
        if variable not in self._here or name not in self._here["landmark"]:
            return math.nan
        return float(self._here[variable].sel(landmark=name))

    def transitions(self) -> list[Transition]:
        """First the one that bounds the fluid range."""
        sources = texts(self._here, "landmark_citation")
        names = self._here["landmark"].values.tolist() if "landmark" in self._here else []
        prefixes = [name.removesuffix("freezing") for name in names if name.endswith("freezing")]
        found = []
        for prefix in sorted(prefixes):
            freezing, melting = f"{prefix}freezing", f"{prefix}melting"
            transition = Transition(
                label=prefix.replace("_", " ").strip(),
                freezing=self._landmark("landmark_eta", freezing),
                melting=self._landmark("landmark_eta", melting),
                pressure=(
                    self._landmark("landmark_pressure", freezing),
                    self._landmark("landmark_pressure_std", freezing),
                ),
                sources=list(dict.fromkeys(filter(None, map(sources.get, (freezing, melting))))),
            )
            found += [transition] if math.isfinite(transition.freezing) else []
        return found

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
                phase=self._phases[method],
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
        fluids = [one.method for one in self.predictions]
        fluids += [one.method for one in self._ranking.standings]
        return list(dict.fromkeys(self.solids + fluids))

    def _of_phase(self, phase: str) -> list[str]:
        return [name for name in self.solids if self._phases[name] == phase]

    def _vitrifying(self) -> list[str]:
        """The fluid equations that go over into one of the glasses."""
        if "wide_Z" not in self._here:
            return []
        z = self._here["wide_Z"].to_pandas()
        return [
            fluid.method
            for fluid in self._ranking.standings
            for glass in self._of_phase("glass")
            if np.isclose(z.loc[fluid.method], z.loc[glass], rtol=1e-12).sum() > 1
        ]

    def shown(self) -> list[str]:
        """The best fluid, the user's own methods, one crystal and the glasses."""
        fluids = [self._ranking.choice.method] if self._ranking.choice else []
        crystals = sorted(self._of_phase("crystal"), key=lambda name: name not in self.crystals)
        glasses = self._vitrifying() or self._of_phase("glass")
        return list(dict.fromkeys(fluids + self._own + crystals[:1] + glasses))

    def _curve(self, method: str) -> tuple[Array, Array]:
        """η and the pressure, over the range that the method's authors vouch for."""
        row, eta = list(self._phases).index(method), self._here["wide_eta"].values
        pressure, low, high = (
            self._here[name].values[row] for name in ("wide_pressure", "valid_min", "valid_max")
        )
        valid = (eta >= low) & (eta <= high)
        return eta[valid], pressure[valid]

    def _branch(self, method: str, pick: Pick, top: float) -> list[Plot]:
        """A method's curve, and the line from a fluid to the crystal that it coexists with."""
        look = pick.look(method)
        eta, pressure = self._curve(method)
        near = pressure < _KEPT * top
        traces = [trace(eta[near], pressure[near], **look)]
        for tie in (one for one in self.predictions if one.method == method):
            ends = [tie.freezing[0], tie.melting[0]], [tie.pressure[0]] * 2
            traces.append(trace(*ends, "lines+markers", **look, showlegend=False))
        return traces

    def _name_phases(self, figure: Plot, top: float) -> None:
        """Write each phase's name beside the first of its curves."""
        for phase, methods, height, shift in (
            ("fluid", [one.method for one in self._ranking.standings], 0.4 / _HEADROOM, 32),
            ("crystal", self._of_phase("crystal"), 0.4, 35),
            ("glass", self._of_phase("glass"), 0.85, -28),
        ):
            for eta, pressure in map(self._curve, methods[:1]):
                for x in eta[pressure > height * top][:1]:
                    style.annotate(figure, x, height * top, phase, xshift=shift, font={"size": 14})

    def _right_edge(self, top: float) -> float:
        """A little past where the last solid leaves the diagram."""
        exits = [
            eta[pressure < top].max(initial=0) for eta, pressure in map(self._curve, self.solids)
        ]
        return min(1.05 * max(*exits, self._ranking.top), float(self._here["wide_eta"].max()))

    def diagram(self, pick: Pick) -> Plot:
        here = self._here
        # A solid alone has no stable fluid to set the scale, so its lowest pressure does.
        eta, pressure = self._curve((self.shown() or self.methods())[0])
        lowest = np.fmin.reduce(pressure, initial=np.inf)
        top = _HEADROOM * float(np.fmax.reduce(pressure[eta <= self._ranking.top], initial=lowest))
        traces = [one for method in self.methods() for one in self._branch(method, pick, top)]
        for prefix in ("sim", "crystal_sim"):
            if f"{prefix}_eta" in here:
                eta, z, z_std = (here[f"{prefix}_{name}"].values for name in ("eta", "Z", "Z_std"))
                density = eta / sphere_volume(self._ranking.d)
                traces += simulated_points(here, density * z, density * z_std, prefix)
        figure = plot(
            "Phase diagram",
            traces,
            "packing fraction η",
            _PRESSURE,
            {"range": [self._ranking.top / 2, self._right_edge(top)]},
            {"range": [0, top]},
        )
        self._name_phases(figure, top)
        low, high = (self._landmark("landmark_eta", name) for name in ("freezing", "melting"))
        if low < high:
            style.shade(figure, low, high, "coexistence")
        notes = {_TIE_NOTE: bool(self.predictions), _SHADE_NOTE: low < high}
        figure["layout"]["meta"]["note"] = " ".join(note for note, holds in notes.items() if holds)
        return figure

    def pressures(self, pick: Pick) -> Plot:
        traces = []
        for one in self.predictions:
            value, error = one.pressure
            look = pick.look(one.method, span=[value], unpicked=0.7 * (abs(one.deviation) < _NEAR))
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
        band: Plot = {"fillcolor": "#dde1e6", "line": {"width": 1, "color": "#9aa0a6"}}
        style.shade(figure, centre - width, centre + width, **band)
        style.annotate(figure, centre, 1, "simulation", yref="paper", yanchor="bottom")
        return following(figure, [centre - 3 * width, centre + 3 * width], "xaxis")

    def crystal_deviations(self, ranking: CrystalRanking, pick: Pick) -> Plot:
        here = self._here.sortby("crystal_sim_eta")
        noise = (100 * here["crystal_sim_Z_std"] / here["crystal_sim_Z"]).values
        eta = here["crystal_sim_eta"].values
        traces = simulated_points(here, 0 * eta, noise, "crystal_sim")
        for one in ranking.standings:
            deviation = 100 * here["crystal_deviation"].sel({"method": one.method}).values
            look = pick.look(one.method, span=span(deviation))
            traces.append(trace(eta, deviation, "lines+markers", **look))
        figure = plot(
            "Deviation of each crystal from simulation",
            traces,
            "packing fraction η",
            "Z/Z_sim − 1 (%)",
            note="The bars on the zero line are the simulations' own errors.",
        )
        reach = float(np.fmax.reduce(noise, initial=1e-3))
        return following(figure, [-reach, reach])

    def figures(self, pick: Pick) -> dict[str, Plot]:
        found = {}
        if self.solids and "wide_pressure" in self._here:
            found["phases"] = self.diagram(pick)
        if self.predictions:
            found["freezing"] = self.pressures(pick)
        if self.crystal_ranking:
            found["crystals"] = self.crystal_deviations(self.crystal_ranking, pick)
        return found
