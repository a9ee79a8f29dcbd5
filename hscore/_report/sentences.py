"""A ranking in words, for the page, the tables' captions and the terminal."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from hscore._notation import EXACT, counted, percent
from hscore._ranking.crystals import CrystalRanking
from hscore._ranking.points import Accuracy, Points
from hscore._ranking.ranks import RMS, Grounds, Ranking
from hscore._ranking.standings import Standing, alike
from hscore._ranking.theories import TheoryStanding
from hscore._ranking.weights import LAST_DENSITY_OF_DISKS

_WORRYING_SHARE = 0.01  # of samples that fail
_TIE_RULE = (
    "A method shares the rank of the best in its group if the simulations cannot tell the two "
    "apart: their errors agree within two standard errors, and their values of χ, the square "
    "root of χ², agree within 2."
)
NOISE_MARK = "*"
WITHIN_NOISE = "An asterisk marks what lies within the simulations' own error."
HELD_OUT = (
    "A fit's held-out errors are its RMS errors at points that it was refitted without: each "
    "point in turn, and the densest quarter together. “Ends” marks a refit that stops short."
)


def noise_mark(accuracy: Accuracy) -> str:
    return NOISE_MARK if accuracy.within_noise else ""


def held_out_error(share: float) -> str:
    """It is infinite where a refit ends before the points that were left out."""
    return "ends" if math.isinf(share) else percent(share)


def headline(ranked: Sequence[Ranking]) -> str:
    """What the error in Z is, wherever there is one."""
    judged = [ranking for ranking in ranked if ranking.by_simulation]
    if not judged:
        return ""
    measure = judged[0].measure
    if measure != RMS:
        return f"The error in Z is that of the diagnostic variable {measure}. {WITHIN_NOISE}"
    said = [
        "The error in Z is the RMS deviation from simulation over the stable fluid, weighted so "
        "that the spacing of the points does not matter."
    ]
    if any(ranking.of_disks for ranking in judged):
        said.append(f"Disks are judged up to density {LAST_DENSITY_OF_DISKS:.2f}.")
    return " ".join([*said, WITHIN_NOISE])


def _span(points: Points) -> str:
    low, high = points.eta.min(), points.eta.max()
    where = f"from η = {low:.3g} to {high:.3g}" if low < high else f"at η = {high:.3g}"
    return f"{counted(len(points), 'simulated point')} {where}"


def dense_basis(ranking: Ranking) -> str:
    """What "dense" means in this dimension, if there are such points."""
    if not ranking.dense:
        return ""
    state = "lies beyond the stable one"
    if ranking.of_disks:
        state = f"lies past density {LAST_DENSITY_OF_DISKS:.2f}, where disks near their transition"
    return (
        f"The dense fluid {state}, and sets no rank. It has {_span(ranking.dense)}, up to "
        f"Z = {ranking.dense.z.max():.3g}."
    )


def dense_verdict(ranking: Ranking) -> str:
    """The dense fluid, and how the choice and the best that is not a fit do there."""
    if not ranking.dense:
        return ""

    def fate(one: Standing) -> str:
        if math.isnan(one.beyond.largest):
            return f"{one.method} ends before the last of its points"
        return f"{one.method} is off by at most {percent(one.beyond.largest)}"

    leaders = dict.fromkeys(filter(None, [ranking.choice, ranking.best_unfitted]))
    there = f" There {', and '.join(map(fate, leaders))}." if leaders else ""
    return dense_basis(ranking) + there


def crystal_basis(ranking: CrystalRanking) -> str:
    if not ranking.points:
        return "The crystal was simulated only where it is metastable, so none is ranked."
    basis = (
        f"Crystals are ranked on the RMS deviation of Z from {_span(ranking.points)}, weighted so "
        f"that their spacing does not matter. {WITHIN_NOISE}"
    )
    return f"{basis} {HELD_OUT}" if ranking.has_held_out_errors else basis


def free_energy_error(ranking: CrystalRanking, method: str) -> str:
    """In kT. A fit may pass through a simulated value, and is still no better than that value."""
    error = ranking.free_energy_errors.get(method, math.nan)
    if error < ranking.free_energy_noise:
        return f"< {ranking.free_energy_noise:.2g}"
    return "–" if math.isnan(error) else f"{error:.2g}"


def tie_rule(ranking: Ranking) -> str:
    has_errors = any(one.rank and math.isfinite(one.z.chi) for one in ranking.standings)
    return _TIE_RULE if has_errors else ""


def coefficient_basis(ranking: Ranking) -> str:
    """What the second score measures."""
    count = ranking.coefficients_given
    if count is None:
        return "the error in predicting hidden coefficients"
    return f"the error in predicting b_{count + 1} to b_{count + 3} from at most the first {count}"


def basis(ranking: Ranking) -> str:
    """What the ranks rest on."""
    if ranking.by_simulation and ranking.measure != RMS:
        return f"the diagnostic variable {ranking.measure}"
    if ranking.by_simulation:
        return f"the RMS deviation of Z from the stable fluid's {_span(ranking.points)}"
    if ranking.has_coefficient_ranks:
        return (
            f"{coefficient_basis(ranking)}. There is no simulation here, and good coefficients do "
            "not prove a good Z"
        )
    return "nothing: there is no simulation, and no method could be tested on hidden orders"


def table_key(ranking: Ranking) -> str:
    """What the ranks and the errors in a ranking table are."""
    said = [f"The ranking rests on {basis(ranking)}.", tie_rule(ranking)]
    if ranking.by_simulation:
        said.append(WITHIN_NOISE)
    if ranking.dense:
        said.append("The column “dense” is the largest error in the dense fluid.")
    if ranking.has_held_out_errors:
        said.append(HELD_OUT)
    if ranking.by_simulation and ranking.has_coefficient_ranks:
        said.append(f"The second score is {coefficient_basis(ranking)}.")
    return " ".join(filter(None, said))


def _miss(one: Standing, ranking: Ranking) -> str:
    error = f"off by {percent(one.score)} ({ranking.measure})"
    largest = f" and at most by {percent(one.z.largest)}" if math.isfinite(one.z.largest) else ""
    noise = ", which is within the simulations' own error" if one.z.within_noise else ""
    return error + largest + noise


def _held_out(one: Standing) -> list[str]:
    """A sentence, if the method has such a score."""
    ways = {
        "each point left out in turn": one.held_out_error,
        "the densest quarter left out": one.held_out_dense_error,
    }
    parts = [
        f"with {way}, it " + ("stops short" if math.isinf(error) else f"is off by {percent(error)}")
        for way, error in ways.items()
        if not math.isnan(error)
    ]
    return [f"Refitted {'; '.join(parts)}."] if parts else []


def _own_error(one: Standing) -> str:
    return ", and its error bar includes its own error" if one.own_error else ""


def _closest_z(ranking: Ranking, choice: Standing) -> Iterator[str]:
    best = ranking.contenders[0]
    others = [one.method for one in ranking.contenders if alike(best, one) and one is not choice]
    if others:
        rivals = others[0] if len(others) == 1 else f"{len(others)} other methods"
        yield f"The simulations cannot tell it from {rivals}{_own_error(choice)}."
        yield f"Its Z is {_miss(choice, ranking)}."
    else:
        yield f"It is the sound method closest to simulation: its Z is {_miss(choice, ranking)}."
    if choice.fitted:
        yield "It is a fit to simulations, so this is no prediction."
        yield from _held_out(choice)
        if unfitted := ranking.best_unfitted:
            yield f"The best that is not a fit is {unfitted.method}, {_miss(unfitted, ranking)}."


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
    measure = "error on hidden coefficients"
    if ranking.by_simulation:
        measure = f"{ranking.measure} error in Z"
    figure = "below 1e-12" if one.score < EXACT else percent(one.score)
    rival = f", against {percent(peers[0].score)} for {peers[0].method}" if one.rank > 1 else ""
    sentence = (
        f"{one.method} {verb} {one.rank} of {len(peers)} at d = {ranking.d}, among the "
        f"methods {_among(one)}. Its {measure} is {figure}{rival}.{fault}"
    )
    return " ".join([sentence, *_held_out(one)])


def place(rank: int, count: int, *, tied: bool) -> str:
    """2nd of 5, or joint 2nd of 5."""
    teen = rank % 100 in (11, 12, 13)
    ending = "th" if teen else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{'joint ' if tied else ''}{rank}{ending} of {count}"


def _place(ranking: Ranking, one: Standing) -> str:
    if one.rank is None:
        return "not ranked"
    held = place(one.rank, len(ranking.peers(one)), tied=one.tied)
    remarks = {"on coefficients": not ranking.by_simulation, "unsound": not one.sound}
    said = ", ".join(remark for remark, holds in remarks.items() if holds)
    return f"{held} ({said})" if said else held


def standings(ranked: Sequence[Ranking], methods: Sequence[str]) -> Iterator[str]:
    """Where each of the methods stands, over all dimensions."""
    # A method may be a fit in some dimensions only.
    for method, fitted in itertools.product(methods, (False, True)):
        found = [
            (ranking, one)
            for ranking in ranked
            for one in ranking.standings
            if (one.method, one.fitted) == (method, fitted)
        ]
        if len(found) == 1:
            yield where(*found[0])
        elif found:
            places = ", ".join(
                f"{_place(r, one)} at d\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{r.d}"
                for r, one in found
            )
            yield f"Among the methods {_among(found[0][1])}, {method} is {places}."


def _crystal_place(ranking: CrystalRanking, one: Standing) -> str:
    if one.rank is None:
        return f"not ranked at d = {ranking.d}"
    peers = sum(bool(other.rank) and other.fitted == one.fitted for other in ranking.standings)
    return f"{place(one.rank, peers, tied=one.tied)} at d = {ranking.d} ({percent(one.score)})"


def own_crystals(ranked: Iterable[CrystalRanking]) -> Iterator[str]:
    """A sentence for each of the user's crystals, over all dimensions."""
    places: dict[tuple[str, str], list[str]] = {}
    for ranking in ranked:
        for one in (one for one in ranking.standings if one.own):
            places.setdefault((one.method, _among(one)), []).append(_crystal_place(ranking, one))
    for (method, among), held in places.items():
        yield f"Among the crystals {among}, by the RMS error in Z, {method} is {', '.join(held)}."


def rank_label(one: Standing | TheoryStanding, unranked: str = "–") -> str:
    """3, or 3= if it is shared."""
    return f"{one.rank}=" if one.tied else str(one.rank or unranked)


def simulation_notes(ranked: Sequence[Ranking]) -> list[str]:
    """Each note on the simulations, with the dimensions that it concerns."""
    dimensions: dict[str, list[str]] = {}
    for ranking in ranked:
        for note in ranking.notes:
            dimensions.setdefault(note, []).append(str(ranking.d))
    return [f"At d = {', '.join(ds)}: {note}" for note, ds in dimensions.items()]
