"""HTML pages that work offline."""

import collections
import functools
import math
from collections.abc import Sequence
from typing import Any

import jinja2
import xarray as xr

from hscore._files.writing import PathLike, write_text
from hscore._numerics.notation import bracketed
from hscore._plugins.records import Figure
from hscore._report import plots, style
from hscore._study.ranking import EXACT, Ranking, percent, rankings


def _render(template: str, **context: Any) -> str:
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hscore._report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["percent"] = percent
    environment.filters["unbroken"] = lambda text: text.replace(" %", "\N{NO-BREAK SPACE}%")
    return environment.get_template(template).render(plotly=get_plotlyjs(), **context)


def _texts(results: xr.Dataset, name: str) -> dict[Any, str]:
    """A text variable by its labels, less the empty entries."""
    return (
        {key: text for key, text in results[name].to_series().items() if text}
        if name in results
        else {}
    )


def _overview(results: xr.Dataset, ranked: Sequence[Ranking]) -> dict[str, list[dict[str, Any]]]:
    """For each method a cell for each dimension; the best methods come first."""
    status, messages = _texts(results, "status"), _texts(results, "message")
    rows: dict[str, list[dict[str, Any]]] = collections.defaultdict(list)
    merit = collections.Counter[str]()
    for ranking in ranked:
        standings = {one.method: one for one in ranking.standings}
        for method in results["method"].values.tolist():
            one = standings.get(method)
            if one is None:
                failed = status.get((method, ranking.d)) == "failed"
                title = messages.get((method, ranking.d), "")
                rows[method].append(
                    {"text": "failed" * failed, "kind": "failed" * failed, "title": title}
                )
                continue
            score = percent(one.score).removesuffix(" %").replace("> 1000", ">1e3")
            digits = math.floor(-math.log10(max(one.score, EXACT))) if one.rank else 0
            cell = {
                "text": score + " ᶠ" * one.fitted + " ⚠" * (not one.sound),
                "kind": f"shade{min(4, digits)}" + " choice" * (one is ranking.choice),
                "title": "; ".join(one.warnings),
            }
            rows[method].append(cell)
            merit[method] += 100 * (one is ranking.choice) + 10 // (one.rank or 11) + one.sound
    return dict(sorted(rows.items(), key=lambda row: -merit[row[0]]))


def _details(results: xr.Dataset, ranking: Ranking) -> dict[str, dict[str, Any]]:
    """What the tables of one dimension show of each method, beyond its standing."""
    here = results.sel(d=ranking.d)
    details = {}
    for standing in ranking.standings:
        one = here.sel({"method": standing.method})
        number = functools.partial(_number, one)
        parameters = []
        if "parameters" in one:
            columns = (
                one[name].values.tolist() for name in ("parameter", "parameters", "parameters_std")
            )
            parameters = [
                f"{name} = {bracketed(value, error)}"
                for name, value, error in zip(*columns, strict=True)
                if not math.isnan(value)
            ]
        details[standing.method] = {
            "parameters": parameters,
            "z": bracketed(number("Z"), number("Z_std")),
            "radius": bracketed(number("radius"), number("radius_std")),
            "coverage": number("backtest_coverage"),
            "metastable": number("metastable_max"),
            "sensitivity": number("sensitivity_Z"),
        }
    return details


def _number(one: xr.Dataset, name: str) -> float:
    """A variable's value, at the top of the fluid range if it has several."""
    return float(one[name].values.ravel()[-1]) if name in one else math.nan


def report(results: xr.Dataset, path: PathLike) -> None:
    """Write the report of a comparison: one HTML file, made from the Dataset alone."""
    ranked = rankings(results)
    looks = plots.looks(results, ranked)
    figures = {f"d{one.d}": plots.DimensionPlots(results, one, looks).all() for one in ranked}
    status = _texts(results, "status")
    page = _render(
        "report.html",
        attrs=collections.defaultdict(str, results.attrs),
        rankings=ranked,
        overview=_overview(results, ranked),
        details={one.d: _details(results, one) for one in ranked},
        tops=results["eta"].max("point").to_series().to_dict(),
        failures={k: m for k, m in _texts(results, "message").items() if status[k] == "failed"},
        colours={name: look["line"]["color"] for name, look in looks.items()},
        figures=figures | {"across": plots.radii(results, looks)},
        citations=_texts(results, "citation"),
        sources=_texts(results, "source_citation"),
        landmarks=list(dict.fromkeys(_texts(results, "landmark_citation").values())),
        plugins=_texts(results, "plugin_version"),
    )
    write_text(path, page)


def figure_page(
    title: str, paragraphs: Sequence[str], figures: Sequence[style.Plot], path: PathLike
) -> None:
    """A page of plain text and figures."""
    numbered = {"figure": {str(i): figure for i, figure in enumerate(figures, 1)}}
    write_text(
        path, _render("figures.html", heading=title, paragraphs=paragraphs, figures=numbered)
    )


def _redrawn(figure: Figure) -> style.Plot:
    looks = style.styles([curve.label for curve in figure.curves])
    traces = [
        style.trace(curve.x, curve.y, "markers" if curve.markers else "lines", **looks[curve.label])
        for curve in figure.curves
    ]
    y = {"range": figure.y_range} if figure.y_range else None
    return style.plot(f"{figure.title}. {figure.note}", traces, figure.x_label, figure.y_label, y=y)


def reproduction_page(
    papers: Sequence[tuple[str, str, list[dict[str, Any]], list[Figure]]], path: PathLike
) -> None:
    """Each paper's name, citation, judged rows and figures."""
    figures = {
        f"paper{i}": {str(j): _redrawn(figure) for j, figure in enumerate(paper[3])}
        for i, paper in enumerate(papers)
    }
    write_text(path, _render("reproduction.html", papers=papers, figures=figures))
