"""What `hscore compare` prints."""

import math
import textwrap

import xarray as xr

from hscore._cli.output import Row, emit, print_table, say
from hscore._notation import percent
from hscore._ranking.ranks import Ranking, rankings
from hscore._ranking.standings import Standing
from hscore._report import sentences
from hscore._text import printable

_WIDTH = 100


def _paragraph(text: str, indent: str = "") -> None:
    unbroken = printable(text).replace(" %", "\0%")  # keeps each number with its sign
    for line in textwrap.wrap(unbroken, _WIDTH - len(indent), break_on_hyphens=False):
        print(indent + line.replace("\0", " "))


def _line(one: Standing, ranking: Ranking) -> Row:
    label = sentences.rank_label(one)
    place = f"fit {label}" if one.fitted and one.rank else label
    return {
        "  rank": f"  {place}",
        "method": one.method,
        "coefficients used": one.uses,
        "error in Z": percent(one.z_error) if ranking.by_simulation else "",
        "error on hidden b_n": percent(one.coefficient_error)
        if ranking.has_coefficient_ranks
        else "",
        "fault": "" if one.sound else sentences.warnings(one).partition("; ")[0],
    }


def _key(ranked: list[Ranking]) -> str:
    standings = [one for ranking in ranked for one in ranking.standings]
    key = []
    if any(ranking.by_simulation for ranking in ranked):
        key += ["The error in Z is the typical deviation from simulations of the stable fluid."]
        key += ["It includes their own errors, so no method can score below those."]
    if any(ranking.has_coefficient_ranks for ranking in ranked):
        key += ["The error on hidden b_n is that of predicting three coefficients from lower ones."]
    if ds := ", ".join(str(ranking.d) for ranking in ranked if not ranking.by_simulation):
        key += [f"There is no simulation at d = {ds}, so only coefficients are judged there."]
    if any(one.fitted for one in standings):
        key += ["Fits to simulation are ranked apart."]
    if any(one.tied for one in standings):
        key += ["Methods that the data cannot tell apart share a rank, marked with =."]
    return " ".join(key)


def _print_rankings(ranked: list[Ranking]) -> None:
    for ranking in ranked:
        verdict = f"use {ranking.choice.method}." if ranking.choice else "no choice."
        print(printable(f"d = {ranking.d}: {verdict}"))
        _paragraph(sentences.reason(ranking), "  ")
        print_table([_line(one, ranking) for one in ranking.standings])
        print()
    _paragraph(_key(ranked))


def _accuracy(one: Standing | None, ranking: Ranking) -> str:
    if one is None or one.rank is None:
        return ""
    if not ranking.by_simulation:
        return f"{percent(one.score)} in b_n"
    return f"{percent(one.z_error)} ({percent(one.worst)})"


def _answer(ranking: Ranking) -> Row:
    choice = ranking.choice
    unfitted = ranking.best_unfitted if choice and choice.fitted else choice
    return {
        "d": ranking.d,
        "use": choice.method if choice else "no choice",
        "error": _accuracy(choice, ranking),
        "best that is not a fit": unfitted.method if unfitted else "",
        "its error": _accuracy(unfitted, ranking),
    }


def _print_answers(ranked: list[Ranking]) -> None:
    print_table([_answer(ranking) for ranking in ranked])
    print()
    own = dict.fromkeys(one.method for ranking in ranked for one in ranking.standings if one.own)
    for sentence in sentences.standings(ranked, list(own)):
        print(printable(sentence))
    if own:
        print()
    key = []
    if any(ranking.by_simulation for ranking in ranked):
        key += ["An error is the typical deviation of Z from simulations of the stable fluid, with"]
        key += ["the largest in brackets."]
    if not all(ranking.by_simulation for ranking in ranked):
        key += ["Without simulations, it is the error in predicting hidden coefficients b_n."]
    _paragraph(" ".join([*key, "For the full rankings, add --full or give a single -d."]))


def _print_summary(ranked: list[Ranking], full: bool) -> None:
    (_print_rankings if full or len(ranked) == 1 else _print_answers)(ranked)
    for note in sentences.simulation_notes(ranked):
        _paragraph(note)


def _rows(results: xr.Dataset, ranking: Ranking) -> list[Row]:
    """One for every method, ranked or not."""
    standings = {one.method: one for one in ranking.standings}
    here = results.sel(d=ranking.d)
    columns = (here[name].values for name in ("method", "status", "message", "phase"))
    rows = []
    for method, status, message, phase in zip(*columns, strict=True):
        one = standings.get(method)
        rows.append({
            "d": ranking.d,
            "method": method,
            "status": status,
            "chosen": one is not None and one is ranking.choice,
            "rank": one and one.rank,
            "score": one.score if one else math.nan,
            "scored_on": "simulation" if ranking.by_simulation else "coefficients",
            "uses": one and one.uses,
            "fitted": one and one.fitted,
            "message": sentences.warnings(one) if one else message,
            "tied": one and one.tied,
            "coefficient_rank": one and one.coefficient_rank,
            "coefficient_error": one.coefficient_error if one else math.nan,
            "phase": phase,
        })  # fmt: skip
    return rows


def summarise(results: xr.Dataset, form: str, *, full: bool) -> None:
    """The rankings to stdout, and what failed to stderr."""
    ranked = rankings(results)
    rows = [row for ranking in ranked for row in _rows(results, ranking)]
    emit(rows, form, lambda: _print_summary(ranked, full))
    problems = [row["message"] for row in rows if row["status"] == "failed"]
    if "diagnostic_errors" in results:
        problems += results["diagnostic_errors"].values.ravel().tolist()
    for problem in filter(None, dict.fromkeys(problems)):
        say(f"warning: {problem}")
