"""The page of `hscore check --plot`."""

import numpy as np
import xarray as xr

from hscore._numerics.types import Array
from hscore._report import style
from hscore._report.page import figure_page
from hscore._report.style import Plot
from hscore._writing import PathLike

_MOST_GROUPS = 8


def _groups(points: xr.Dataset) -> dict[str, Array]:
    """The points of each system, or else of each N, by their name in the legend."""
    if "system" in points:
        names = points["system"].values
        if len({*names}) > _MOST_GROUPS:
            names = np.where(np.isin(names, ("fluid", "crystal")), names, "mixtures")
        return {name: names == name for name in dict.fromkeys(names.tolist())}
    particles = points["particles"].values
    sizes = np.unique(particles[np.isfinite(particles)])
    if len(sizes) > _MOST_GROUPS:
        return {"your points": np.full(len(particles), True)}
    groups = {f"N = {size:.0f}": particles == size for size in sizes}
    groups["N = ∞ or not given" if groups else "your points"] = ~np.isfinite(particles)
    return {name: chosen for name, chosen in groups.items() if chosen.any()}


def _figures(result: xr.Dataset, transition: tuple[float, float]) -> list[Plot]:
    points = result.sortby("eta")
    eta, sigmas, reference = (points[name].values for name in ("eta", "sigmas", "reference"))
    deviation = 100 * points["relative_deviation"].values
    error = 100 * np.hypot(points["Z_std"].values, points["shift_std"].values) / reference
    is_judged = ~np.isnan(sigmas)
    groups = _groups(points)
    looks = style.styles([*groups, "reference"])
    reference_error = 100 * points["reference_std"].values / reference
    if "system" in points:  # each has its own reference, so no one band can show them
        relative, error, band = [], np.hypot(error, reference_error), " and the reference's"
    else:
        relative = style.band(eta, np.zeros_like(eta), reference_error, looks["reference"])
        band = "; the band is the reference's"
    scaled = []
    for name, own in groups.items():
        look = style.with_marker(looks[name], is_judged[own], size=8) | {"showlegend": True}
        relative.append(style.trace(eta[own], deviation[own], "markers", error[own], **look))
        scaled.append(style.trace(eta[own], sigmas[own], "markers", **look))
    x = {"range": style.padded(eta[0], eta[-1]) if np.ptp(eta) else [0.9 * eta[0], 1.1 * eta[0]]}
    # The judged points set the scale, as the others may be far off.
    shown = is_judged if is_judged.any() else np.isfinite(deviation)
    reach = np.fmax(abs(deviation), abs(deviation) + np.fmax(error, reference_error))[shown]
    half = 1.1 * float(reach.max(initial=0)) or 1
    figures = [
        style.plot(
            f"Deviation from {result.attrs['reference']}",
            relative,
            "η",
            "Z/Z_ref − 1, in %",
            x,
            {"range": [-half, half]},
            note="Z is shifted to an infinite system where N is known. Bars are one standard "
            f"error, with that of the shift{band}. Open points are not "
            "judged, and may lie off the scale. Any grey stretch is the phase transition.",
        )
    ]
    if is_judged.any():
        half = max(4.0, 1.1 * float(abs(sigmas[is_judged]).max()))
        figures.append(
            style.plot(
                "The same in standard errors",
                scaled,
                "η",
                "deviation / combined error",
                x,
                {"range": [-half, half]},
                note="A correct code rarely passes ±3.",
            )
        )
    freezing, melting = transition
    has_mixtures = not np.isin(points.get("system", "fluid"), ("fluid", "crystal")).all()
    if freezing <= eta[-1] and not has_mixtures:
        for figure in figures:
            style.shade(figure, freezing, min(melting, 1))
    return figures


def deviations_page(
    result: xr.Dataset, name: str, transition: tuple[float, float], path: PathLike
) -> None:
    """What `check` returned for the file `name`. `transition` holds the η of its two ends."""
    title = f"{name}: {result.attrs['verdict']}"
    figure_page(title, [result.attrs["explanation"]], _figures(result, transition), path)
