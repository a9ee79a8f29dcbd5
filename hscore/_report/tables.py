"""The ranking tables as LaTeX and CSV."""

import math
from collections.abc import Sequence

import xarray as xr

from hscore._archive.normal_form import require_comparison
from hscore._notation import percent
from hscore._ranking.ranks import rankings
from hscore._report import rows, sentences
from hscore._report.rows import Overview, Row, Table
from hscore._report.typeset import latex_prose, latex_text
from hscore._text import csv_text

_UNSOUND = r"$^\dagger$"
_UNSOUND_MEANS = "A dagger marks a method that is unphysical inside the fluid."


def in_percent(share: float) -> str:
    """For a column whose heading gives the unit."""
    return percent(share).removesuffix(" %").replace("> ", ">")


def _method(name: str) -> str:
    return rf"\mbox{{{latex_text(name)}}}"  # a row must not begin with [ or *


def _tabular(
    label: str,
    caption: str,
    columns: str,
    heading: Sequence[Sequence[str]],
    groups: dict[str, list[list[str]]],
) -> str:
    """A table that needs no package. `caption` and the cells are LaTeX already."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    lines = [r"\begin{table}[htbp]", rf"\caption{{{caption}}}", rf"\label{{tab:{label}}}"]
    gap = 5 if len(columns) < 8 else 2  # in points; ten columns must fit a page
    lines += [rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{gap}pt}}\medskip"]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline\hline", *map(line, heading)]
    for title, members in groups.items():
        across = rf"\multicolumn{{{len(columns)}}}{{l}}{{\emph{{{title}}}}}"
        lines += [r"\hline", line([across]), *map(line, members)]
    return "\n".join([*lines, r"\hline\hline", r"\end{tabular}", r"\end{table}", ""])


def _overview_latex(overview: Overview, notes: Sequence[str]) -> str:
    def number(cell: rows.Cell | None) -> str:
        if cell is None:
            return ""
        text = latex_text(in_percent(cell.error))
        return (rf"\textbf{{{text}}}" if cell.first else text) + (
            "" if cell.standing.sound else _UNSOUND
        )

    groups = {
        title: [
            [_method(method), *(number(cells.get(d)) for d in overview.dimensions)]
            for method, cells in members.items()
        ]
        for title, members in overview.groups.items()
    }
    sentences = [
        r"Typical error in the compressibility factor $Z$ of the stable fluid, in \%: the "
        "geometric mean of the deviations from simulation. Bold marks the first rank in a group.",
        _UNSOUND_MEANS,
        *map(latex_text, notes),
    ]
    heading = [["Method", *(f"$d={d}$" for d in overview.dimensions)]]
    columns = "l" + "r" * len(overview.dimensions)
    return _tabular("hscore-overview", " ".join(sentences), columns, heading, groups)


def _ranking_latex(table: Table) -> str:
    ranking = table.ranking

    def cells(row: Row) -> list[str]:
        one = row.standing
        errors = [one.z_error, one.worst, row.metastable] if ranking.by_simulation else []
        return [
            _method(one.method) + ("" if one.sound else _UNSOUND),
            sentences.rank_label(one, "--"),
            str(one.uses),
            *(latex_text(in_percent(error)) for error in [*errors, one.coefficient_error]),
        ]

    in_z = [r"\multicolumn{3}{c}{Error in $Z$ (\%)}"] if ranking.by_simulation else []
    kinds = ["typical", "largest", "metastable"] if ranking.by_simulation else []
    heading = [
        ["", "", "$b_n$", *in_z, "Error in"],
        ["Method", "Rank", "used", *kinds, r"$b_n$ (\%)"],
    ]
    said = [f"The ranking rests on {sentences.basis(ranking)}.", sentences.tie_rule(ranking)]
    if ranking.by_simulation and ranking.has_coefficient_ranks:
        said.append(f"The last column is {sentences.coefficient_basis(ranking)}.")
    if not all(one.sound for one in ranking.standings):
        said.append(_UNSOUND_MEANS)
    caption = " ".join([*map(latex_prose, filter(None, said)), *map(latex_text, ranking.notes)])
    return _tabular(
        f"hscore-d{ranking.d}",
        f"Equations of state of hard spheres at $d={ranking.d}$. {caption}",
        "l" + "r" * (len(heading[1]) - 1),
        heading,
        {title: [cells(row) for row in members] for title, members in table.groups.items()},
    )


def latex(tables: Sequence[Table]) -> str:
    """A table for each dimension, after an overview if there are several."""
    ranked = [table.ranking for table in tables]
    overview = rows.z_overview(ranked)
    parts = [_ranking_latex(table) for table in tables if table.groups]
    if len(overview.dimensions) > 1:
        parts.insert(0, _overview_latex(overview, sentences.simulation_notes(ranked)))
    return "\n".join(parts)


def _record(table: Table, row: Row, other_scores: Sequence[str]) -> dict[str, object]:
    ranking, one = table.ranking, row.standing
    return {
        "d": ranking.d,
        "method": one.method,
        "rank": one.rank,
        "tied": one.tied,
        "ranked_on": "simulation" if ranking.by_simulation else "coefficients",
        "chosen": one is ranking.choice,
        "fitted": one.fitted,
        "sound": one.sound,
        "uses": one.uses,
        "Z_error": one.z_error,
        "Z_error_largest": one.worst,
        "Z_error_metastable": row.metastable,
        "coefficient_error": one.coefficient_error,
        "coefficient_rank": one.coefficient_rank,
        **{score: one.other_scores.get(score, math.nan) for score in other_scores},
        "eta": table.eta,
        "Z": row.z[0],
        "Z_std": row.z[1],
        "radius": row.radius[0],
        "radius_std": row.radius[1],
        "warnings": sentences.warnings(one),
        "simulation_notes": " ".join(ranking.notes),
    }


def csv(tables: Sequence[Table]) -> str:
    """A row for each method in each dimension. Errors are fractions, with every digit."""
    other_scores = list(dict.fromkeys(name for table in tables for name in table.other_scores))
    members = ((table, row) for table in tables for group in table.groups.values() for row in group)
    return csv_text([_record(table, row, other_scores) for table, row in members])


def _tables(results: xr.Dataset) -> list[Table]:
    results = require_comparison(results)
    return [rows.ranking_table(results, ranking) for ranking in rankings(results)]


def ranking_latex(results: xr.Dataset) -> str:
    return latex(_tables(results))


def ranking_csv(results: xr.Dataset) -> str:
    return csv(_tables(results))
