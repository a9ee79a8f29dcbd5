"""The tables of docs/which-method.md, from the archive of a whole `hscore compare`.

    python tests/benchmarks/which_method.py results/results.nc [--write]

In the manual, each table follows a comment that names it. `--write` replaces them there.
"""

import argparse
import math
import re
from pathlib import Path

import hscore
from hscore._archive.normal_form import require_comparison
from hscore._ranking.crystals import crystal_rankings
from hscore._ranking.ranks import rankings
from hscore._report import rows
from hscore._report.sentences import free_energy_error
from hscore._report.tables import held_out_in_percent, in_percent

PAGE = Path(__file__).parents[2] / "docs/which-method.md"
PAPERS = (
    *("branch-point", "alexanian", "alexanian-truncated", "close-packing-pole"),
    *("wang-ma", "wang-disks", "bonneville"),
)


def markdown(dimensions, lines):
    """`lines` are pairs of a label and its cells by dimension. Empty ones are left out."""
    table = [["method", *(f"d = {d}" if d == dimensions[0] else str(d) for d in dimensions)]]
    table += [[name, *(row.get(d, "") for d in dimensions)] for name, row in lines if row]
    head, *body = (f"| {' | '.join(line)} |\n".replace("  ", " ") for line in table)
    return "".join([head, "|" + "---|" * len(table[0]) + "\n", *body])


def marked(accuracy, text):
    if math.isnan(accuracy.error):
        return "ends"
    return text + (r"\*" if accuracy.within_noise else "")


def rms_and_largest(one):
    return marked(one.z, f"{in_percent(one.z.error)} ({in_percent(one.z.largest)})")


def largest_when_dense(one):
    return marked(one.beyond, in_percent(one.beyond.largest))


def held_out(one):
    errors = one.held_out_error, one.held_out_dense_error
    return (
        "" if all(map(math.isnan, errors)) else "{} ({})".format(*map(held_out_in_percent, errors))
    )


def lines(overview, entry, fitted, keep=lambda method: True):
    """Those of one group, the more accurate first."""
    return [
        (f"`{method}`", {d: text for d, cell in cells.items() if (text := entry(cell.standing))})
        for group in overview.groups.values()
        for method, cells in group.items()
        if keep(method) and all(cell.standing.fitted == fitted for cell in cells.values())
    ]


def fluid_tables(ranked):
    stable = rows.z_overview(ranked)
    # The dense fluid of disks is their transition, which no method sees.
    metastable = [one for one in ranked if one.d > 2 and one.dense]
    dense = rows.dense_overview(metastable)

    def reach(label, name):
        return label, {one.d: f"{getattr(one.dense, name).max():.3g}" for one in metastable}

    def of_papers(fitted):
        found = lines(stable, rms_and_largest, fitted, lambda method: method in PAPERS)
        return [(name + ", a fit" * fitted, cells) for name, cells in found]

    def others(fitted):
        return lines(stable, rms_and_largest, fitted, lambda method: method not in PAPERS)

    ends = [reach("*densest η*", "eta"), reach("*Z there*", "z")]
    fits = [(f"{name}, a fit", cells) for name, cells in lines(dense, largest_when_dense, True)]
    return {
        "papers": markdown(stable.dimensions, of_papers(False) + of_papers(True)),
        "others": markdown(stable.dimensions, others(False)),
        "fits": markdown(stable.dimensions, others(True)),
        "held-out": markdown(stable.dimensions, lines(stable, held_out, True)),
        "dense": markdown(dense.dimensions, ends + lines(dense, largest_when_dense, False) + fits),
    }


def crystal_table(crystals):
    found = {}
    for d, ranking in crystals.items():
        for one in ranking.standings:
            free_energy = free_energy_error(ranking, one.method)
            found.setdefault(f"`{one.method}`", {})[d] = f"{rms_and_largest(one)}; {free_energy}"
    return markdown(list(crystals), found.items())


def tables(results):
    results = require_comparison(results)
    crystals = crystal_rankings(results)
    return fluid_tables(rankings(results)) | (
        {"crystals": crystal_table(crystals)} if crystals else {}
    )


def with_tables(page, found):
    for name, table in found.items():
        place = re.search(rf"^<!-- table: {name} -->\n\n((?:\|.*\n)*)", page, re.MULTILINE)
        if not place:
            raise SystemExit(f"{PAGE.name} lacks the line <!-- table: {name} -->")
        page = page[: place.start(1)] + table + page[place.end(1) :]
    return page


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("archive")
    parser.add_argument("--write", action="store_true", help="replace the tables in the manual")
    arguments = parser.parse_args()
    found = tables(hscore.load(arguments.archive))
    if arguments.write:
        PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8"), found), encoding="utf-8")
    else:
        print("\n".join(f"<!-- table: {name} -->\n\n{table}" for name, table in found.items()))
