"""The ranking tables as LaTeX and CSV."""

import math
from collections.abc import Iterable, Sequence

import xarray as xr

from hscore._archive.normal_form import require_comparison
from hscore._notation import percent
from hscore._ranking.crystals import CrystalRanking, crystal_rankings
from hscore._ranking.ranks import Ranking, rankings
from hscore._ranking.standings import Standing
from hscore._report import rows, sentences
from hscore._report.rows import Overview, Row, Table
from hscore._report.typeset import latex_prose, latex_text
from hscore._text import csv_text

_UNSOUND = r"$^\dagger$"
_UNSOUND_MEANS = "A dagger marks a method that is unphysical inside the fluid."


def in_percent(share: float) -> str:
    """For a column whose heading gives the unit."""
    return percent(share).removesuffix(" %").replace("> ", ">")


def held_out_in_percent(share: float) -> str:
    return sentences.held_out_error(share) if math.isinf(share) else in_percent(share)


def _error(share: float, within_noise: bool = False) -> str:
    return latex_text(in_percent(share)) + (sentences.NOISE_MARK if within_noise else "")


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


def _overview_latex(overview: Overview, label: str, said: Sequence[str]) -> str:
    def number(cell: rows.Cell | None) -> str:
        if cell is None:
            return ""
        text = _error(cell.error, cell.within_noise)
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
    heading = [["Method", *(f"$d={d}$" for d in overview.dimensions)]]
    columns = "l" + "r" * len(overview.dimensions)
    return _tabular(label, " ".join(said), columns, heading, groups)


def _overviews(ranked: Sequence[Ranking]) -> list[str]:
    """Of the stable and of the dense fluid, if they span several dimensions."""
    common = [_UNSOUND_MEANS, *map(latex_text, sentences.simulation_notes(ranked))]
    stable = [
        r"Error in the compressibility factor $Z$, in \%.",
        latex_prose(sentences.headline(ranked)),
        "Bold marks the first rank in a group.",
    ]
    dense = [
        r"Largest error in $Z$ of the dense fluid, in \%: at the simulated points past those that "
        "rank the methods. A dash marks an equation that ends before the last of them.",
        sentences.WITHIN_NOISE,
    ]
    return [
        _overview_latex(overview, label, said + common)
        for overview, label, said in (
            (rows.z_overview(ranked), "hscore-overview", stable),
            (rows.dense_overview(ranked), "hscore-dense", dense),
        )
        if len(overview.dimensions) > 1
    ]


def _named(one: Standing) -> list[str]:
    return [_method(one.method) + ("" if one.sound else _UNSOUND), sentences.rank_label(one, "--")]


def _errors_in_z(columns: int) -> str:
    return rf"\multicolumn{{{columns}}}{{c}}{{Error in $Z$ (\%)}}"


def _held_out(one: Standing) -> dict[str, str]:
    """By heading."""
    errors = {"held out": one.held_out_error, "densest out": one.held_out_dense_error}
    return {heading: latex_text(held_out_in_percent(error)) for heading, error in errors.items()}


def _ranking_latex(table: Table) -> str:
    ranking = table.ranking

    def errors(one: Standing) -> dict[str, str]:
        """In Z, by heading."""
        found = {}
        if ranking.by_simulation:
            found[latex_text(ranking.measure)] = _error(one.z.error, one.z.within_noise)
            found["largest"] = _error(one.z.largest)
        if ranking.dense:
            found["dense"] = _error(one.beyond.largest, one.beyond.within_noise)
        if ranking.has_held_out_errors:
            found |= _held_out(one)
        return found

    def cells(one: Standing) -> list[str]:
        return [*_named(one), str(one.uses), *errors(one).values(), _error(one.coefficient_error)]

    kinds = list(errors(ranking.standings[0]))
    in_z = [_errors_in_z(len(kinds))] if kinds else []
    heading = [
        ["", "", "$b_n$", *in_z, "Error in"],
        ["Method", "Rank", "used", *kinds, r"$b_n$ (\%)"],
    ]
    said = f"{sentences.table_key(ranking)} {sentences.dense_basis(ranking)}".strip()
    if not all(one.sound for one in ranking.standings):
        said += f" {_UNSOUND_MEANS}"
    caption = " ".join([latex_prose(said), *map(latex_text, ranking.notes)])
    return _tabular(
        f"hscore-d{ranking.d}",
        f"Equations of state of hard spheres at $d={ranking.d}$. {caption}",
        "l" + "r" * (len(heading[1]) - 1),
        heading,
        {title: [cells(row.standing) for row in group] for title, group in table.groups.items()},
    )


def _crystal_latex(ranking: CrystalRanking) -> str:
    def errors(one: Standing) -> dict[str, str]:
        """In Z, by heading."""
        found = {"RMS": _error(one.z.error, one.z.within_noise), "largest": _error(one.z.largest)}
        return found | _held_out(one) if ranking.has_held_out_errors else found

    def cells(one: Standing) -> list[str]:
        free_energy = sentences.free_energy_error(ranking, one.method)
        return [*_named(one), *errors(one).values(), latex_text(free_energy)]

    kinds = list(errors(ranking.standings[0]))
    heading = [
        ["", "", _errors_in_z(len(kinds)), "Largest error in the"],
        ["Method", "Rank", *kinds, "free energy ($kT$)"],
    ]
    said = [latex_prose(sentences.crystal_basis(ranking)), *map(latex_text, ranking.notes)]
    return _tabular(
        f"hscore-crystal-d{ranking.d}",
        f"Equations of state of the crystal at $d={ranking.d}$. {' '.join(said)}",
        "l" + "r" * (len(heading[1]) - 1),
        heading,
        {title: [*map(cells, group)] for title, group in rows.grouped(ranking.standings).items()},
    )


def latex(tables: Sequence[Table], crystals: Iterable[CrystalRanking] = ()) -> str:
    """A table for each dimension and phase, after the overviews."""
    overviews = _overviews([table.ranking for table in tables])
    fluids = [_ranking_latex(table) for table in tables if table.groups]
    return "\n".join([*overviews, *fluids, *map(_crystal_latex, crystals)])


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
        "Z_error": one.typical_error,
        "Z_error_largest": row.stable,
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
        **rows.error_columns(one),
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
    return latex(_tables(results), crystal_rankings(require_comparison(results)).values())


def ranking_csv(results: xr.Dataset) -> str:
    return csv(_tables(results))
