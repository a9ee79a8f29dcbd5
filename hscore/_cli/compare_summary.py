"""What `hscore compare` prints."""

import math
import statistics
import textwrap

import xarray as xr

from hscore._archive.normal_form import require_comparison
from hscore._cli.output import Row, emit, print_table, say
from hscore._notation import percent
from hscore._ranking.crystals import CrystalRanking, crystal_rankings
from hscore._ranking.points import Accuracy
from hscore._ranking.ranks import Ranking, rankings
from hscore._ranking.standings import Standing
from hscore._ranking.theories import TheoryRanking, TheoryStanding, theory_rankings
from hscore._report import mixtures, sentences, theory_words
from hscore._report.rows import error_columns
from hscore._text import printable

_WIDTH = 100
Crystals = dict[int, CrystalRanking]


def _paragraph(text: str, indent: str = "") -> None:
    """Each number stays on one line with its signs."""
    unbroken = printable(text).replace(" %", "\0%").replace(" = ", "\0=\0")
    for line in textwrap.wrap(unbroken, _WIDTH - len(indent), break_on_hyphens=False):
        print(indent + line.replace("\0", " "))


def _rank(one: Standing | TheoryStanding) -> Row:
    label = sentences.rank_label(one)
    return {"  rank": f"  fit {label}" if one.fitted and one.rank else f"  {label}"}


def _place(one: Standing) -> Row:
    return _rank(one) | {"method": one.method}


def _error(accuracy: Accuracy) -> str:
    """With the largest in brackets."""
    if math.isnan(accuracy.largest):
        return percent(accuracy.error)
    mark = sentences.noise_mark(accuracy)
    return f"{percent(accuracy.error)} ({percent(accuracy.largest)}){mark}"


def _fault(one: Standing) -> str:
    return "" if one.sound else sentences.warnings(one).partition("; ")[0]


def _held_out(one: Standing) -> str:
    each, densest = map(sentences.held_out_error, (one.held_out_error, one.held_out_dense_error))
    return f"{each} ({densest})" if one.has_held_out_errors else ""


def _line(one: Standing, ranking: Ranking) -> Row:
    dense = percent(one.beyond.largest) + sentences.noise_mark(one.beyond)
    return _place(one) | {
        "b_n used": one.uses,
        "error in Z (largest)": _error(one.z) if ranking.by_simulation else "",
        "dense": dense if ranking.dense else "",
        "held out (densest)": _held_out(one),
        "hidden b_n": percent(one.coefficient_error) if ranking.has_coefficient_ranks else "",
        "fault": _fault(one),
    }


def _crystal_line(one: Standing, ranking: CrystalRanking) -> Row:
    free_energy = sentences.free_energy_error(ranking, one.method)
    has_beyond = math.isfinite(one.beyond.largest)
    return _place(one) | {
        "error in Z (largest)": _error(one.z) if ranking.points else "",
        "metastable": percent(one.beyond.largest) if has_beyond else "",
        "held out (densest)": _held_out(one),
        "free energy": f"{free_energy} kT" if ranking.free_energy_errors else "",
        "fault": _fault(one),
    }


def _key(ranked: list[Ranking]) -> str:
    standings = [one for ranking in ranked for one in ranking.standings]
    key = [sentences.headline(ranked)]
    if any(ranking.dense for ranking in ranked):
        key += ["Under dense is the largest error in the dense fluid."]
    if any(ranking.has_held_out_errors for ranking in ranked):
        key += [sentences.HELD_OUT]
    if any(ranking.has_coefficient_ranks for ranking in ranked):
        key += ["Under hidden b_n is the error in predicting three coefficients from lower ones."]
    if ds := ", ".join(str(ranking.d) for ranking in ranked if not ranking.by_simulation):
        key += [f"There is no simulation at d = {ds}, so only coefficients are judged there."]
    if any(one.fitted for one in standings):
        key += ["Fits to simulation are ranked apart."]
    if any(one.tied for one in standings):
        key += ["Methods that the data cannot tell apart share a rank, marked with =."]
    return " ".join(key).strip()


def _print_crystals(ranking: CrystalRanking) -> None:
    print(f"d = {ranking.d}: the crystal.")
    _paragraph(" ".join([sentences.crystal_basis(ranking), *ranking.notes]), "  ")
    print_table([_crystal_line(one, ranking) for one in ranking.standings])
    print()


def _print_rules(states: list[mixtures.State]) -> None:
    """Of one dimension, with a column for each source of simulations."""
    print(printable(f"d = {states[0].d}: the mixing rules, applied to {states[0].fluid}."))
    _paragraph("Each entry is the median deviation of Z, with the largest in brackets.", "  ")
    rows: dict[str, Row] = {rule: {"  rule": f"  {rule}"} for rule in mixtures.misses(states)}
    for source in dict.fromkeys(state.source for state in states):
        misses = mixtures.misses([state for state in states if state.source == source])
        for rule, row in rows.items():
            sizes = misses.get(rule, [math.nan])
            row[printable(source)] = f"{percent(statistics.median(sizes))} ({percent(max(sizes))})"
    print_table(list(rows.values()))
    print()


def _theory_line(one: TheoryStanding, ranking: TheoryRanking) -> Row:
    return _rank(one) | {
        "theory": f"{one.theory} (yours)" if one.own else one.theory,
        "error in g": theory_words.rms(one.error),
        "largest": theory_words.largest(one.error),
        "at contact": theory_words.contact(one.error),
        "equation": one.fluid,
        "misses": theory_words.gaps(ranking, one),
    }


def _print_theories(ranking: TheoryRanking) -> None:
    print(f"d = {ranking.d}: the theories of g(r), for {theory_words.subject(ranking)}.")
    _paragraph(theory_words.basis(ranking), "  ")
    print_table([_theory_line(one, ranking) for one in ranking.standings])
    print()


def _print_rankings(
    ranked: list[Ranking],
    crystals: Crystals,
    mixed: list[mixtures.State],
    theories: list[TheoryRanking],
) -> None:
    for ranking in ranked:
        verdict = f"use {ranking.choice.method}." if ranking.choice else "no choice."
        print(printable(f"d = {ranking.d}: {verdict}"))
        _paragraph(sentences.reason(ranking), "  ")
        _paragraph(sentences.dense_verdict(ranking), "  ")
        print_table([_line(one, ranking) for one in ranking.standings])
        print()
        if ranking.d in crystals:
            _print_crystals(crystals[ranking.d])
        if states := [state for state in mixed if state.d == ranking.d]:
            _print_rules(states)
        for of_theories in (one for one in theories if one.d == ranking.d):
            _print_theories(of_theories)
    _paragraph(_key(ranked))
    if theories:
        _paragraph(theory_words.KEY)
    for sentence in theory_words.own_theories(theories):
        _paragraph(sentence)


def _accuracy(one: Standing | None, ranking: Ranking) -> str:
    if one is None or one.rank is None:
        return ""
    if not ranking.by_simulation:
        return f"{percent(one.score)} in b_n"
    return _error(one.z)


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


def _print_answers(
    ranked: list[Ranking], crystals: Crystals, theories: list[TheoryRanking]
) -> None:
    print_table([_answer(ranking) for ranking in ranked])
    print()
    own = dict.fromkeys(one.method for ranking in ranked for one in ranking.standings if one.own)
    said = [*sentences.standings(ranked, list(own)), *sentences.own_crystals(crystals.values())]
    said += theory_words.own_theories(theories)
    for sentence in said:
        print(printable(sentence))
    if said:
        print()
    key = []
    if any(ranking.by_simulation for ranking in ranked):
        key += [sentences.headline(ranked), "In brackets is the largest deviation."]
    if not all(ranking.by_simulation for ranking in ranked):
        key += ["Without simulations, the error is that of predicting hidden coefficients b_n."]
    key += ["For all ranks, the dense fluid, crystals, mixtures and g(r), add --full or one -d."]
    _paragraph(" ".join(key))


def _print_summary(
    results: xr.Dataset, ranked: list[Ranking], crystals: Crystals, full: bool
) -> None:
    theories = theory_rankings(require_comparison(results))
    if full or len(ranked) == 1:
        _print_rankings(ranked, crystals, mixtures.states(results), theories)
    else:
        _print_answers(ranked, crystals, theories)
    for note in sentences.simulation_notes(ranked):
        _paragraph(note)


def _rows(results: xr.Dataset, ranking: Ranking, crystals: CrystalRanking | None) -> list[Row]:
    """One for every method, ranked or not."""
    standings = {one.method: one for one in ranking.standings}
    solids = {one.method: one for one in crystals.standings} if crystals else {}
    here = results.sel(d=ranking.d)
    columns = (here[name].values for name in ("method", "status", "message", "phase"))
    rows = []
    for method, status, message, phase in zip(*columns, strict=True):
        one, crystal = standings.get(method), solids.get(method)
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
            "crystal_rank": crystal and crystal.rank,
            **error_columns(one or crystal),
        })  # fmt: skip
    return rows


def _failed_theories(results: xr.Dataset) -> list[str]:
    """The first failure of each, which the rest would mostly repeat."""
    if "theory_status" not in results:
        return []
    failures = results["theory_message"].where(results["theory_status"] == "failed", "")
    return [next(filter(None, row.flat), "") for row in failures.transpose("theory", ...).values]


def summarise(results: xr.Dataset, form: str, *, full: bool) -> None:
    """The rankings to stdout, and what failed to stderr."""
    ranked, crystals = rankings(results), crystal_rankings(require_comparison(results))
    rows = [row for ranking in ranked for row in _rows(results, ranking, crystals.get(ranking.d))]
    emit(rows, form, lambda: _print_summary(results, ranked, crystals, full))
    problems = [row["message"] for row in rows if row["status"] == "failed"]
    problems += _failed_theories(results)
    if "diagnostic_errors" in results:
        problems += results["diagnostic_errors"].values.ravel().tolist()
    for problem in filter(None, dict.fromkeys(problems)):
        say(f"warning: {problem}")
