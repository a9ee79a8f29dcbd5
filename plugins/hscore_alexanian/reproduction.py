"""Every number and figure of Alexanian (1985)."""

import itertools
from collections.abc import Iterator
from typing import SupportsFloat

import numpy as np

import hscore

Results = Iterator[tuple[str, SupportsFloat]]
_SYSTEMS = {2: "disks", 3: "spheres"}


def _build(d: int, order: int, method: str = "alexanian") -> hscore.EquationOfState:
    return hscore.build(method, d=d, order=order, source="alexanian-1985")


def _close_packing(d: int) -> float:
    return hscore.landmark(d, "close_packing") or np.nan


def _pole(eos: hscore.EquationOfState) -> tuple[float, float]:
    return eos.parameters["eta_c"] / _close_packing(eos.d), eos.parameters["R"]


def _ranges(d: int, name: str) -> Results:
    """The paper does not say how it varied B_6..B_8: here each is low, central or high."""
    series = hscore.virial_series(d, "alexanian-1985")
    poles = []
    for signs in itertools.product((-1, 0, 1), repeat=3):
        b = series.b + np.append(np.zeros(5), signs * series.std[5:])
        eos = hscore.build("alexanian", series=hscore.VirialSeries(d, b))
        poles += [_pole(eos)] if "eta_c" in eos.parameters else []
    for quantity, values in zip(("rho_c/rho_0", "R"), zip(*poles, strict=True), strict=True):
        yield f"Section III, {name}, lowest {quantity}", min(values)
        yield f"Section III, {name}, highest {quantity}", max(values)
    moves = np.sign(np.subtract(poles, _pole(_build(d, 3))))
    yield f"Section III, {name}: R and rho_c rise together", (moves[:, 0] == moves[:, 1]).all()


def _system(d: int, name: str) -> Results:
    exact = hscore.virial_series(d).reduced
    yield from ((f"Appendix A, {name}, B_{n}/b^{n - 1}", exact[n - 1]) for n in (3, 4))
    # Lebowitz and Penrose's bound, 0.14476.../(2 B_2): the maximum over w of (2 exp(-w) - 1) w.
    w = np.linspace(0, 1, 100001)
    bound = ((2 * np.exp(-w) - 1) * w).max() / 2**d
    yield f"Section II, {name}, least radius V_0/V", bound / _close_packing(d)
    poles, letters = [], []
    for order in range(4):
        eos = _build(d, order)
        poles.append(_pole(eos))
        yield f"Table I, {name}, to B_{2 * order + 2}, V_0/V_c", poles[-1][0]
        yield f"Table I, {name}, to B_{2 * order + 2}, R", poles[-1][1]
        for letter in "ABCDEF"[: 2 * order]:
            letters.append(eos.parameters[letter])
            yield f"Eq. (B{3 * d - 4 + order}), {letter}", letters[-1]
    c = np.array([eos.parameters[f"C{j}"] for j in range(2, 9)])
    yield from ((f"Eq. (A{2 * d + 5}), C_{j}", value) for j, value in enumerate(c, 2))
    yield f"Appendix A, {name}: |C_j| grows from j", 2 + np.argmin(abs(c))
    yield f"Appendix B, {name}: A to F are all positive", min(letters) > 0
    yield f"Section II, {name}: the C_j alternate", (c[1:] * c[:-1] < 0).all()
    diverges = ["eta_c" in _build(d, n, "alexanian-truncated").parameters for n in range(2, 9)]
    yield (
        f"Section II, {name}: even orders diverge, odd ones level off",
        diverges == [n % 2 == 0 for n in range(2, 9)],
    )
    yield (
        f"Section III, {name}: rho_c and R rise with the order",
        (np.diff(poles, axis=0) > 0).all(),
    )
    yield f"Section III, {name}: R passes d", poles[-1][1] > d
    yield (
        f"Section III, {name}: the pressure rises up to the pole",
        eos.stable_end == eos.domain_end,
    )
    yield from _ranges(d, name)


def compute() -> Results:
    for d, name in _SYSTEMS.items():
        yield from _system(d, name)
    b3, b4 = hscore.virial_series(3, "alexanian-1985").reduced[2:4]
    yield "Eq. (2.4) as printed, C_4 of spheres", 2 * b4 - 8 * b3 + 5
    eta = np.linspace(0, 0.9, 10)
    z = hscore.build("alexanian", d=1, order=0).compressibility_factor(eta)
    yield "Abstract, exact for rods", np.allclose(z * (1 - eta), 1, rtol=1e-12, atol=0)


def figures() -> Iterator[hscore.Figure]:
    for d, name in _SYSTEMS.items():
        ratio = np.linspace(0, 0.8, 161)
        curves = []
        for order in (1, 2, 3):
            z = _build(d, order).compressibility_factor(ratio * _close_packing(d))
            curves.append(hscore.Curve(f"({order}) Eq. (B{3 * d - 4 + order})", ratio, z))
        curves += [
            hscore.Curve(one.name, one.eta / _close_packing(d), one.Z, markers=True)
            for one in hscore.simulations(d)
        ]
        note = "The points are the catalog's simulations, not the paper's."
        yield hscore.Figure(f"Fig. {d - 1}: hard {name}", "V_0/V", "Z", curves, note, (0, 16))
