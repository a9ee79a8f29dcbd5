"""How far each mixing rule is from simulated mixtures."""

import attrs
import numpy as np
import xarray as xr

from hscore._report import style
from hscore._report.optional import texts
from hscore._report.style import Plot


@attrs.frozen
class State:
    """One simulated mixture, and Z/Z_simulated − 1 of each rule."""

    d: int
    diameters: list[float]
    fractions: list[float]
    eta: float
    z: float
    z_std: float
    source: str
    fluid: str
    deviations: dict[str, float]


def states(results: xr.Dataset) -> list[State]:
    if "mixture_deviation" not in results:
        return []
    fluids = texts(results, "mixture_fluid")
    found = []
    for (d, point), source in texts(results, "mixture_source").items():
        one = results.sel(d=d, mixture_point=point)
        species = np.isfinite(one["mixture_diameters"].values)
        state = State(
            d=d,
            diameters=one["mixture_diameters"].values[species].tolist(),
            fractions=one["mixture_fractions"].values[species].tolist(),
            eta=float(one["mixture_eta"]),
            z=float(one["mixture_Z"]),
            z_std=float(one["mixture_Z_std"]),
            source=source,
            fluid=fluids.get(d, ""),
            deviations=one["mixture_deviation"].to_series().dropna().to_dict(),
        )
        found += [state] if state.deviations else []
    return found


def misses(simulated: list[State]) -> dict[str, list[float]]:
    """For each rule, the size of its deviation at each state where it applies."""
    found: dict[str, list[float]] = {}
    for state in simulated:
        for rule, deviation in state.deviations.items():
            found.setdefault(rule, []).append(abs(deviation))
    return found


def figure(simulated: list[State]) -> Plot:
    number = np.arange(1, len(simulated) + 1)
    noise = [100 * state.z_std / state.z for state in simulated]
    traces = [style.data_points(number, 0 * number, "simulation", error=noise)]
    for rule, look in style.styles(list(misses(simulated))).items():
        deviations = [100 * state.deviations.get(rule, np.nan) for state in simulated]
        symbol = style.POINT_SYMBOLS[len(traces) % len(style.POINT_SYMBOLS)].removesuffix("-open")
        look = style.with_marker(look, size=9, symbol=symbol, opacity=0.9)
        traces.append(style.trace(number, deviations, "markers", **look))
    result = style.plot(
        "Deviation of each mixing rule from simulation",
        traces,
        "state, as numbered in the table",
        "Z/Z_sim − 1 (%)",
        {"range": [0.5, len(simulated) + 0.5], "showgrid": False, "tickformat": "d"},
    )
    for i, d in enumerate(dict.fromkeys(state.d for state in simulated)):
        first, last = number[[state.d == d for state in simulated]][[0, -1]].tolist()
        if i % 2:
            style.shade(result, first - 0.5, last + 0.5)
        style.annotate(result, (first + last) / 2, 0.02, style.label(f"d = {d}"), yref="paper")
    return result
