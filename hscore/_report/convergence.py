"""Whether more coefficients help: the error in Z at each order, and the radius of convergence."""

import numpy as np
import xarray as xr

from hscore._notation import EXACT
from hscore._ranking.ranks import RMS, Ranking
from hscore._report import style
from hscore._report.optional import texts
from hscore._report.picking import Pick, following, span
from hscore._report.style import Plot, plot, trace

_LARGEST_ERROR = 300  # in %
_FAINT = 0.4

NOTE = (
    "A line is one family at every order that it can reach; a gap is an order that fails or ends "
    "inside the fluid. A large point is a method as it is ranked. Fits to simulation are left out."
)


def families(results: xr.Dataset) -> dict[str, list[str]]:
    """The methods of each family whose orders the archive holds."""
    found: dict[str, list[str]] = {}
    for method, family in texts(results, "method_family").items():
        if "family_error" in results and family in results["family"].values:
            found.setdefault(family, []).append(method)
    return found


def _has_rms_lines(here: xr.Dataset) -> bool:
    """An older archive holds only the typical error of each order, and no deviations."""
    if "family_error" not in here:
        return True
    rms = here.get("family_rms", np.nan * here["family_error"])
    return not (here["family_error"].notnull() & rms.isnull()).any()


def convergence(here: xr.Dataset, ranking: Ranking, pick: Pick, context: bool = False) -> Plot:
    """The error in Z against the number of coefficients. `context` keeps every family in view."""
    by_rms = ranking.measure == RMS and _has_rms_lines(here)
    traces = []
    for family, methods in families(here).items():
        lines = here["family_rms" if by_rms and "family_rms" in here else "family_error"]
        specs = here["family_spec"].sel(family=family).values
        tried = specs != ""
        error = 100 * np.maximum(lines.sel(family=family).values[tried], EXACT)
        needed = span(np.minimum(error, _LARGEST_ERROR), log=True)
        look = style.with_marker(
            pick.look(*methods, span=needed, unpicked=_FAINT * context), size=5
        )
        look |= {"name": style.text(family), "line": look["line"] | {"width": 1.5}}
        names = [style.text(spec) for spec in specs[tried]]
        traces.append(trace(here["terms"][tried], error, "lines+markers", text=names, **look))
    lined = {one["name"] for one in traces}
    for one in ranking.standings:
        score = one.z.error if by_rms else one.typical_error
        if not one.fitted and np.isfinite(score):
            error = 100 * max(score, EXACT)
            look = pick.look(one.method, span=span(np.minimum([error], _LARGEST_ERROR), log=True))
            look = style.with_marker(look, size=11, line={"color": "#fff", "width": 1})
            look["showlegend"] = look["name"] not in lined
            traces.append(trace([one.uses], [error], "markers", **look))

    measure = "typical" if ranking.measure == RMS and not by_rms else ranking.measure
    least = [-1.0, 0.0]
    figure = plot(
        "Accuracy against the number of coefficients",
        traces,
        "number of coefficients used",
        f"{measure} error in Z (%)",
        {"tickformat": "d", "dtick": 2},
        style.LOG_AXIS,
        note=NOTE,
    )
    if (noise := 100 * ranking.points.noise) > 0:
        figure["layout"]["shapes"] = [style.level(noise, "error of the simulations")]
        least = [np.log10(noise), np.log10(10 * noise)]
    return following(figure, least)


def radii(results: xr.Dataset, ranked: list[Ranking], pick: Pick) -> Plot:
    """The radius of convergence against d."""
    traces = []
    columns = (results[name].transpose("method", ...).values for name in ("radius", "radius_std"))
    for method, radius, error in zip(results["method"].values.tolist(), *columns, strict=True):
        if np.isfinite(radius).any():
            look = pick.look(method, span=span(radius, log=True))
            traces.append(trace(results["d"], radius, "lines+markers", error, **look))
    tops = [ranking.top for ranking in ranked]
    traces.append(style.data_points(results["d"], tops, "end of the stable fluid"))
    figure = plot(
        "Radius of convergence",
        traces,
        "dimension d",
        "radius of convergence, in η",
        {"dtick": 1},
        style.LOG_AXIS,
        note="Where the radius is below the open circle, the virial series diverges in the fluid.",
    )
    return following(figure, span(tops, log=True))
