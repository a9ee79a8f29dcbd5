"""The rankings of the theories of structure in words, for the page and the terminal."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hscore._notation import counted, percent
from hscore._ranking.g_errors import SIGNIFICANT, GError
from hscore._ranking.theories import TheoryRanking, TheoryStanding
from hscore._report import sentences

KEY = (
    "The error in g is the RMS of Δg from contact to two diameters past it, with the simulations' "
    "noise taken out; “<” marks one too small for them to measure. The largest Δg and the largest "
    f"error of a contact value count only where they exceed {SIGNIFICANT:g} standard errors, and "
    "“noise” says that none does."
)
_FATES = {"unsolved": "no solution", "failed": "failed", "unsupported": "not defined"}
_NOISE = "noise"


def _two_digits(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:#.2g}".removesuffix(".")


def rms(error: GError) -> str:
    return ("< " if error.within_noise else "") + _two_digits(error.shown)


def largest(error: GError) -> str:
    return _two_digits(error.largest) if error.largest else _NOISE


def contact(error: GError) -> str:
    return percent(error.contact) if error.contact else _NOISE


def fate(status: str) -> str:
    """Empty where the theory has a solution."""
    return _FATES.get(status, "")


def subject(ranking: TheoryRanking) -> str:
    return "mixtures" if ranking.mixed else "one size"


def sizes(ranking: TheoryRanking, state: int) -> str:
    """Diameters 1, 0.5 at fractions 0.25, 0.75."""
    columns = (ranking.states[name].values[state] for name in ("pair_diameters", "pair_fractions"))
    diameters, fractions = (", ".join(f"{x:.3g}" for x in row[np.isfinite(row)]) for row in columns)
    return f"diameters {diameters} at fractions {fractions}"


def basis(ranking: TheoryRanking) -> str:
    """What the ranks rest on."""
    eta = ranking.states["pair_eta"].values[ranking.weights > 0]
    sources = " and ".join(dict.fromkeys(ranking.sources))
    if ranking.mixed:
        return f"The ranks rest on {counted(len(eta), 'mixture')} from {sources}."
    if not eta.size:
        return "Only the dense fluid was simulated, and it sets no rank."
    dense = "" if ranking.weights.all() else " Denser ones set no rank."
    return (
        f"The ranks rest on {counted(len(eta), 'state')} from {sources}, up to η = {eta.max():.3g} "
        f"and weighted as for Z.{dense}"
    )


def gaps(ranking: TheoryRanking, one: TheoryStanding) -> str:
    """Where a theory gives no g, if anywhere: "no solution at η = 0.45, 0.49"."""
    eta, status = ranking.states["pair_eta"].values, np.array(one.status)
    return "; ".join(
        f"{words} at η = {', '.join(f'{x:g}' for x in np.unique(eta[status == kind]))}"
        for kind, words in _FATES.items()
        if kind in one.status
    )


def _place(ranking: TheoryRanking, one: TheoryStanding) -> str:
    if one.rank is None:
        return "unranked (it misses a state)" if ranking.weights.any() else "unranked"
    return sentences.place(one.rank, len(ranking.peers(one)), tied=one.tied)


def _place_in_full(ranking: TheoryRanking, one: TheoryStanding) -> str:
    if one.rank is None:
        return ": ".join(filter(None, [f"unranked at d = {ranking.d}", gaps(ranking, one)]))
    best = ranking.peers(one)[0]
    rival = f" against {rms(best.error)} for {best.theory}" if one.rank > 1 else ""
    return f"{_place(ranking, one)} at d = {ranking.d}, with an error of {rms(one.error)}{rival}"


def _places(found: Sequence[tuple[TheoryRanking, TheoryStanding]]) -> str:
    """Each place with the dimensions where it is held, or a single one with its figures."""
    if len(found) == 1:
        return _place_in_full(*found[0])
    dimensions: dict[str, list[str]] = {}
    for ranking, one in found:
        dimensions.setdefault(_place(ranking, one), []).append(str(ranking.d))
    return "; ".join(f"{place} at d = {', '.join(ds)}" for place, ds in dimensions.items())


def own_theories(ranked: Sequence[TheoryRanking]) -> Iterator[str]:
    """Where each of the user's theories stands: for one size, and then for mixtures."""
    own = [(ranking, one) for ranking in ranked for one in ranking.standings if one.own]
    for name, fitted in {one.theory: one.fitted for _, one in own}.items():
        pure, mixed = (
            [(r, one) for r, one in own if one.theory == name and r.mixed == is_mixed]
            for is_mixed in (False, True)
        )
        among = f"Among the {'fitted' if fitted else 'unfitted'} theories of g(r)"
        if not pure:
            yield f"{among} for mixtures, {name} is {_places(mixed)}."
        else:
            more = f" For mixtures it is {_places(mixed)}." if mixed else ""
            yield f"{among}, {name} is {_places(pure)}.{more}"
