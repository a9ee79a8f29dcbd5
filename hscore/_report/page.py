"""HTML pages that work offline."""

import collections
import math
import statistics
from collections.abc import Sequence
from typing import Any

import attrs
import jinja2
import xarray as xr

from hscore._archive.normal_form import require_comparison
from hscore._notation import bracketed, percent
from hscore._plugins.records import Figure
from hscore._report import (
    convergence,
    mixtures,
    picking,
    rows,
    sentences,
    style,
    tables,
    theory_words,
)
from hscore._report.citations import bibtex, citations
from hscore._report.equations import descriptions
from hscore._report.optional import texts
from hscore._report.panels import Panel, Panels
from hscore._report.typeset import html_prose
from hscore._reproduce import CATEGORIES
from hscore._writing import PathLike, write_text

_RADIUS_RESOLUTION = 2e-4


def _with_error(pair: tuple[float, float]) -> str:
    return bracketed(*pair).replace("nan", "–").replace("inf", "∞")


def _radius(pair: tuple[float, float]) -> str:
    """To four digits at most: it is an estimate, even where the coefficients are exact."""
    value, error = pair
    if error >= _RADIUS_RESOLUTION * value or not math.isfinite(value):
        return _with_error(pair)
    return f"{value:.4g}" + ("" if math.isfinite(error) else "(?)")


def _signed(share: float) -> str:
    size = tables.in_percent(abs(share))
    if share < 0:
        return f"−{size}"
    return f"+{size}" if share > 0 else size


def _render(template: str, panels: dict[str, Panel], **context: Any) -> str:
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hscore._report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.tests["finite"] = math.isfinite
    environment.filters |= {
        "percent": percent,
        "in_percent": tables.in_percent,
        "with_error": _with_error,
        "radius": _radius,
        "held_out": tables.held_out_in_percent,
        "signed": _signed,
        "prose": html_prose,
        "median": statistics.median,
        "unbroken": lambda text: text.replace(" %", "\N{NO-BREAK SPACE}%"),
    }
    data = {
        name: attrs.asdict(panel, recurse=False) | {"methods": list(panel.methods.items())}
        for name, panel in panels.items()
    }
    page = environment.get_template(template)
    return page.render(plotly=get_plotlyjs(), panels=data, **context)


def _failures(results: xr.Dataset) -> dict[tuple[str, int], str]:
    """Why each method failed, by method and dimension."""
    status = texts(results.transpose("method", "d", ...), "status")
    messages = texts(results.transpose("method", "d", ...), "message")
    return {cell: messages.get(cell, "") for cell, word in status.items() if word == "failed"}


def report(results: xr.Dataset, path: PathLike) -> None:
    """Write the report of a comparison: one HTML file, made from the Dataset alone."""
    results = require_comparison(results)
    made = Panels(results)
    ranked = made.rankings
    ranking_tables = [rows.ranking_table(results, ranking) for ranking in ranked]
    own = picking.own_methods(results)
    panels = {
        "across": made.across(),
        "mixtures": made.mixing(),
        "structure": made.structure_across(),
    }
    for ranking in ranked:
        panels[f"d{ranking.d}"] = made.dimension(ranking)
        panels[f"freezing{ranking.d}"] = made.phases(ranking.d)
        panels[f"structure{ranking.d}"] = made.structure(ranking.d)
    page = _render(
        "report.html",
        panels,
        attrs=collections.defaultdict(str, results.attrs),
        rankings=ranked,
        own=own,
        own_standings=[
            *sentences.standings(ranked, own),
            *sentences.own_crystals(made.crystals.values()),
            *theory_words.own_theories(made.theories),
        ],
        looks=made.looks,
        families=made.families,
        convergence_note=convergence.NOTE,
        simulation_notes=sentences.simulation_notes(ranked),
        sentences=sentences,
        z_overview=rows.z_overview(ranked),
        dense_overview=rows.dense_overview(ranked),
        coefficient_overview=rows.coefficient_overview(ranked),
        tables=ranking_tables,
        crystals=made.crystals,
        grouped=rows.grouped,
        latex=tables.latex,
        csv=tables.csv,
        descriptions={ranking.d: descriptions(results, ranking.d) for ranking in ranked},
        has_equations="equation" in results,
        failures=_failures(results),
        freezing={d: one for d, one in made.freezing.items() if panels[f"freezing{d}"].figures},
        mixtures=made.mixtures,
        misses=mixtures.misses(made.mixtures),
        rule_summaries=texts(results, "rule_summary"),
        theories=made.theories,
        theory_words=theory_words,
        theory_summaries=texts(results, "theory_summary"),
        source_notes=texts(results, "source_note"),
        citations=citations(results),
        bibtex=bibtex(results),
        plugins=texts(results, "plugin_version"),
    )
    write_text(path, page)


def _numbered(figures: Sequence[style.Plot]) -> Panel:
    return Panel({str(number): figure for number, figure in enumerate(figures, 1)})


def figure_page(
    title: str, paragraphs: Sequence[str], figures: Sequence[style.Plot], path: PathLike
) -> None:
    """A page of plain text and figures."""
    panels = {"figure": _numbered(figures)}
    write_text(path, _render("figures.html", panels, heading=title, paragraphs=paragraphs))


def _redrawn(figure: Figure) -> style.Plot:
    looks = style.styles([curve.label for curve in figure.curves])
    traces = [
        style.trace(curve.x, curve.y, "markers" if curve.markers else "lines", **looks[curve.label])
        for curve in figure.curves
    ]
    y = {"range": figure.y_range} if figure.y_range else None
    return style.plot(figure.title, traces, figure.x_label, figure.y_label, y=y, note=figure.note)


def reproduction_page(
    papers: Sequence[tuple[str, str, list[dict[str, Any]], list[Figure]]], path: PathLike
) -> None:
    """Each paper's name, citation, judged rows and figures."""
    panels = {
        f"paper{i}": _numbered([_redrawn(figure) for figure in figures])
        for i, (*_, figures) in enumerate(papers)
    }
    write_text(path, _render("reproduction.html", panels, papers=papers, categories=CATEGORIES))
