"""Every number and figure of Santos & López de Haro (2009)."""

from collections.abc import Iterator
from typing import Any, SupportsFloat

import numpy as np

import hscore
from hscore.numerics import Array

Results = Iterator[tuple[str, SupportsFloat]]
METHODS = ("branch-point", "rescaled-virial", "pade")


def _known(d: int) -> hscore.VirialSeries:
    source = "bishop-clisby-whitlock-2008" if d == 9 else "clisby-mccoy-2006"
    series = hscore.virial_series(d, source)
    if d != 3:
        return series
    # Section II gives b_4 to six decimals, and Table I is sensitive to the seventh.
    return hscore.VirialSeries(d, [*series.b[:3], round(series[4], 6), *series.b[4:]], series.std)


def _build(spec: str, d: int) -> hscore.EquationOfState:
    return hscore.build(spec, series=_known(d))


def _misses(spec: str, d: int) -> Array:
    """Per cent errors of b_1..b_10."""
    known = hscore.virial_series(d, "santos-lopez-de-haro-2009") if d == 9 else _known(d)
    return np.asarray(100 * abs(_build(spec, d).virial_coefficients(10) / known.b - 1))


def _percus_yevick_radius(d: int) -> float:
    """Domb-Sykes: the ratio of successive coefficients, extrapolated in 1/n."""
    b = hscore.virial_series(d, "percus-yevick-virial").b
    n = np.arange(len(b) - 5, len(b))
    return float(1 / abs(np.polyfit(1 / n, b[n] / b[n - 1], 2)[-1]))


def _tables() -> Results:
    parameters = _build("branch-point", 3).parameters
    yield from ((f"Table I, {name}", value) for name, value in parameters.items() if name != "k")
    for d in range(2, 10):
        table = "Table II" if d == 3 else f"Table III, d = {d}"
        columns = {method: _build(method, d).virial_coefficients(10) for method in METHODS}
        columns["exact"] = np.append(_known(d).b, hscore.virial_series(d).b[len(_known(d)) :])
        for column, b in columns.items():
            yield from ((f"{table}, b_{n}, {column}", b[n - 1]) for n in (8, 9, 10))
        eos = _build("branch-point", d)
        yield f"Table IV, d = {d}, real part", eos.singularities[0].location.real
        yield f"Table IV, d = {d}, imaginary part", eos.singularities[0].location.imag
        yield f"Table IV, d = {d}, radius", eos.radius_of_convergence
        yield f"Table IV, d = {d}, Percus-Yevick radius", _percus_yevick_radius(d)


def _percent_off(eos: hscore.EquationOfState, eta: Array, z: Any) -> Array:
    return np.asarray(100 * (z / eos.compressibility_factor(eta) - 1))


def _spheres() -> Results:
    eos = _build("branch-point", 3)
    yield from ((f"Section II, b_{n}", _known(3)[n]) for n in range(2, 8))
    yield "Section II, branch point, real part", eos.singularities[0].location.real
    yield "Section II, branch point, imaginary part", eos.singularities[0].location.imag
    yield "Section II, radius", eos.radius_of_convergence
    low, high = (hscore.landmark(3, name) or np.nan for name in ("freezing", "close_packing"))
    yield (
        "Section II, radius between freezing and close packing",
        low < eos.radius_of_convergence < high,
    )
    for method in ("percus-yevick", "carnahan-starling", "carnahan-starling-kolafa"):
        yield f"Section II, radius of {method}", hscore.build(method, d=3).radius_of_convergence
    for method in METHODS:
        yield from (
            (f"Section II, % error of b_{n}, {method}", _misses(method, 3)[n - 1])
            for n in (8, 9, 10)
        )
    signs = {method: _build(method, 3).log_virial_coefficients(200)[0] for method in METHODS}
    flips = {method: np.flatnonzero(np.diff(sign)) + 2 for method, sign in signs.items()}
    yield "Section II, first negative order", flips["branch-point"][0]
    runs = np.diff(flips["branch-point"][flips["branch-point"] <= 150])
    yield "Section II, longest run of one sign after it", runs.max()
    yield "Section II, rescaled-virial stays positive", not len(flips["rescaled-virial"])
    yield "Section II, last positive order of pade", flips["pade"][0] - 1
    yield "Section II, length of its runs of one sign", np.diff(flips["pade"])[0]
    eta, reference = np.linspace(0, 0.5, 501), hscore.build("carnahan-starling", d=3)
    for method in METHODS[:2]:
        off = _percent_off(reference, eta, _build(method, 3).compressibility_factor(eta))
        yield f"Section II, largest % from Carnahan-Starling, {method}", abs(off).max()


def _special_cases() -> Results:
    eta = np.linspace(0, 0.4, 9)
    cases = [("tonks", 1), ("carnahan-starling", 3), ("percus-yevick", 3)]
    for spec, d in [*cases, ("percus-yevick:route=compressibility", 3), ("percus-yevick", 5)]:
        exact = hscore.build(spec, d=d)
        series = hscore.VirialSeries(d, exact.virial_coefficients(7))
        z = hscore.build("branch-point", series=series, k=3).compressibility_factor(eta)
        yield f"Eq. (2) contains {spec} at d = {d}", abs(_percent_off(exact, eta, z)).max() < 1e-9


def _comparisons() -> Results:
    misses = {d: np.array([_misses(method, d)[7:] for method in METHODS]) for d in range(2, 10)}
    yield "Section III, d = 2: pade is best", (misses[2].argmin(axis=0) == 2).all()
    yield (
        "Section III, d = 2: rescaled-virial beats branch-point but for b_8",
        ((misses[2][1] < misses[2][0]).tolist() == [False, True, True]),
    )
    yield (
        "Section III, d = 4: pade, then rescaled-virial, then branch-point",
        (np.diff(misses[4].sum(axis=1)) < 0).all(),
    )
    yield (
        "Section III, d = 4: b_10 is negative",
        _build("branch-point", 4).virial_coefficients(10)[9] < 0,
    )
    for d in range(5, 10):
        signs = [np.sign(_build(m, d).virial_coefficients(10)[7:]).tolist() for m in METHODS]
        yield (
            f"Section III, d = {d}: only rescaled-virial misses the signs",
            (signs == [[-1, 1, -1], [1, 1, 1], [-1, 1, -1]]),
        )
        yield f"Section III, d = {d}: branch-point is best", not misses[d].argmin(axis=0).any()
        nearest = _build("branch-point:k=3", d).singularities[0].location
        yield (
            f"Section IV, d = {d}: k = 3 keeps a negative real branch point",
            (nearest.real < 0 and not nearest.imag),
        )
    henderson = hscore.build("henderson:alpha=1/8", d=2)
    (data,) = (one for one in hscore.simulations(2) if one.name == "erpenbeck-luban-1985")
    yield (
        "Section III, largest % of simulation from Henderson",
        abs(_percent_off(henderson, data.eta, data.Z)).max(),
    )
    for n in range(6, 11):
        yield f"Section IV, % error of b_{n}, N = 0", _misses("branch-point:order=0", 3)[n - 1]
    yield "Section IV, % error of b_10, N = 2", _misses("branch-point:order=2", 3)[9]
    moved = hscore.compare(METHODS, 3, source="clisby-mccoy-2006", samples=0).sel(d=3)
    for name, what in (("sensitivity_Z", "Z"), ("sensitivity_b", "b_8..b_10")):
        yield (
            f"Section IV, a 1 % change in b_7 moves {what} least in branch-point",
            (moved[name].values.argmin() == 0),
        )


def compute() -> Results:
    for part in (_spheres, _special_cases, _comparisons, _tables):
        yield from part()


def figures() -> Iterator[hscore.Figure]:
    sign, log = _build("branch-point", 3).log_virial_coefficients(150)
    curve = hscore.Curve("branch-point", np.arange(1, 151), sign * log, markers=True)
    yield hscore.Figure("Fig. 1: coefficients at d = 3", "j", "sgn(b_j) ln|b_j|", [curve])
    for number, d, spec, top in (
        (2, 3, "carnahan-starling", 0.5),
        (3, 2, "henderson:alpha=1/8", 0.7),
    ):
        reference, eta = hscore.build(spec, d=d), np.linspace(0, top, 101)
        curves = [
            hscore.Curve(
                m, eta, _percent_off(reference, eta, _build(m, d).compressibility_factor(eta))
            )
            for m in METHODS
        ]
        for one in hscore.simulations(d):
            x, z = one.eta[one.eta <= top], one.Z[one.eta <= top]
            curves.append(hscore.Curve(one.name, x, _percent_off(reference, x, z), markers=True))
        yield hscore.Figure(
            f"Fig. {number}: deviation from {spec}",
            "η",
            "100 (Z/Z_ref - 1)",
            curves,
            note="The points are the catalog's simulations, which are not all the paper's.",
            y_range=(-4, 0.5) if d == 2 else None,
        )
