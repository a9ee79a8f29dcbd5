"""A ranking in words, for the page, the tables' captions and the terminal."""

import math
from collections.abc import Iterator, Sequence

from hscore._notation import EXACT, percent
from hscore._ranking.ranks import Grounds, Ranking
from hscore._ranking.standings import Standing, alike

_WORRYING_SHARE = 0.01  # of samples that fail
_TIE_RULE = (
    "A method shares the rank of the best in its group if the simulations cannot tell the two "
    "apart: their typical deviations agree within two standard errors, and their values of χ, "
    "the square root of χ², agree within 2."
)


def tie_rule(ranking: Ranking) -> str:
    has_errors = any(one.rank and math.isfinite(one.chi) for one in ranking.standings)
    return _TIE_RULE if has_errors else ""


def coefficient_basis(ranking: Ranking) -> str:
    """What the second score measures."""
    count = ranking.coefficients_given
    if count is None:
        return "the error in predicting hidden coefficients"
    return f"the error in predicting b_{count + 1} to b_{count + 3} from at most the first {count}"


def basis(ranking: Ranking) -> str:
    """What the ranks rest on."""
    if points := ranking.points:
        return f"the typical deviation of Z from {points} simulated points of the stable fluid"
    if ranking.has_coefficient_ranks:
        return (
            f"{coefficient_basis(ranking)}. There is no simulation here, and good coefficients do "
            "not prove a good Z"
        )
    return "nothing: there is no simulation, and no method could be tested on hidden orders"


def _miss(one: Standing) -> str:
    if one.worst < one.score:  # the score cannot fall below the simulations' errors
        return f"off by at most {percent(one.worst)}, about the simulations' error or less"
    return f"typically off by {percent(one.score)}, and at worst by {percent(one.worst)}"


def _own_error(one: Standing) -> str:
    return ", and its error bar includes its own error" if one.own_error else ""


def _closest_z(ranking: Ranking, choice: Standing) -> Iterator[str]:
    best = ranking.contenders[0]
    others = [one.method for one in ranking.contenders if alike(best, one) and one is not choice]
    if others:
        rivals = others[0] if len(others) == 1 else f"{len(others)} other methods"
        yield f"The simulations cannot tell it from {rivals}{_own_error(choice)}."
        yield f"Its Z is {_miss(choice)}."
    else:
        yield f"It is the sound method closest to simulation: its Z is {_miss(choice)}."
    if choice.fitted:
        yield "It is a fit to simulations, so this is no prediction."
        if unfitted := ranking.best_unfitted:
            yield f"The best that is not a fit is {unfitted.method}, {_miss(unfitted)}."


def _general_purpose(ranking: Ranking, choice: Standing) -> Iterator[str]:
    yield f"It is the general-purpose estimate{_own_error(choice)}."
    if choice.rank:
        best = ranking.contenders[0]
        within = f"It predicts the hidden coefficients within {percent(choice.score)}"
        if best is choice:
            yield f"{within}, the best of any method."
        else:
            yield f"{within}; {best.method} does best, with {percent(best.score)}."


def reason(ranking: Ranking) -> str:
    """Why the choice is what it is."""
    choice = ranking.choice
    if choice is None:
        return "No sound method could be scored."
    match ranking.grounds:
        case Grounds.EXACT_Z:
            return "It gives the known Z exactly."
        case Grounds.CLOSEST_Z:
            return " ".join(_closest_z(ranking, choice))
        case Grounds.EXACT_COEFFICIENTS:
            return "It gives the hidden coefficients exactly."
        case Grounds.GENERAL_PURPOSE:
            return " ".join(_general_purpose(ranking, choice))
    return f"It predicts the hidden coefficients best, within {percent(choice.score)}."


def warnings(one: Standing) -> str:
    """What to know before trusting a method."""
    failing = f"{percent(one.failed_share)} of its samples fail or end inside the fluid"
    is_worrying = one.sound and one.failed_share >= _WORRYING_SHARE
    return "; ".join([*one.remarks, failing] if is_worrying else one.remarks)


def _among(one: Standing) -> str:
    return "fitted to simulation" if one.fitted else "not fitted to simulation"


def where(ranking: Ranking, one: Standing) -> str:
    """A sentence or two on how one method fares in one dimension."""
    fault = f" It is unsound: {one.remarks[0]}." if one.remarks and not one.sound else ""
    if one.rank is None:
        return f"{one.method} could not be scored at d = {ranking.d}.{fault}"
    peers = ranking.peers(one)
    verb = "shares rank" if one.tied else "has rank"
    measure = "typical error in Z" if ranking.by_simulation else "error on hidden coefficients"
    figure = "below 1e-12" if one.score < EXACT else percent(one.score)
    rival = f", against {percent(peers[0].score)} for {peers[0].method}" if one.rank > 1 else ""
    return (
        f"{one.method} {verb} {one.rank} of {len(peers)} at d = {ranking.d}, among the "
        f"methods {_among(one)}. Its {measure} is {figure}{rival}.{fault}"
    )


def _place(ranking: Ranking, one: Standing) -> str:
    if one.rank is None:
        return "not ranked"
    teen = one.rank % 100 in (11, 12, 13)
    ending = "th" if teen else {1: "st", 2: "nd", 3: "rd"}.get(one.rank % 10, "th")
    place = f"{'joint ' if one.tied else ''}{one.rank}{ending} of {len(ranking.peers(one))}"
    remarks = {"on coefficients": not ranking.by_simulation, "unsound": not one.sound}
    said = ", ".join(remark for remark, holds in remarks.items() if holds)
    return f"{place} ({said})" if said else place


def standings(ranked: Sequence[Ranking], methods: Sequence[str]) -> Iterator[str]:
    """Where each of the methods stands, over all dimensions."""
    for method in methods:
        found = [(r, one) for r in ranked for one in r.standings if one.method == method]
        if len(found) == 1:
            yield where(*found[0])
        elif found:
            places = ", ".join(
                f"{_place(r, one)} at d\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{r.d}"
                for r, one in found
            )
            yield f"Among the methods {_among(found[0][1])}, {method} is {places}."


def rank_label(one: Standing, unranked: str = "–") -> str:
    """3, or 3= if it is shared."""
    return f"{one.rank}=" if one.tied else str(one.rank or unranked)


def simulation_notes(ranked: Sequence[Ranking]) -> list[str]:
    """Each note on the simulations, with the dimensions that it concerns."""
    dimensions: dict[str, list[str]] = {}
    for ranking in ranked:
        for note in ranking.notes:
            dimensions.setdefault(note, []).append(str(ranking.d))
    return [f"At d = {', '.join(ds)}: {note}" for note, ds in dimensions.items()]
