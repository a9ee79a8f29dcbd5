"""Every number of Wang & Ma (2010), which has no figure."""

from collections.abc import Iterator
from typing import Any, SupportsFloat

import numpy as np

import hscore
from hscore.numerics import Array, divide, sphere_volume

Results = Iterator[tuple[str, SupportsFloat]]


def _deviations(eos: hscore.EquationOfState, name: str) -> tuple[Any, Any, Any]:
    """Density, per cent deviation and stability of each point of a simulation."""
    (data,) = (one for one in hscore.simulations(eos.d) if one.name == name)
    off = 100 * (eos.compressibility_factor(data.eta) / data.Z - 1)
    return np.round(data.eta / sphere_volume(eos.d), 6), off, np.array(data.stable)


def _disks() -> Results:
    eos, known = hscore.build("wang-disks", d=2), hscore.virial_series(2, "clisby-mccoy-2006")
    yield (
        "Eq. (1), largest % error of b_2..b_10",
        100 * abs(eos.virial_coefficients(10) / known.b - 1).max(),
    )
    density, off, _ = _deviations(eos, "kolafa-rottner-2006")
    yield "Eq. (1), largest % error to density 0.70", abs(off[density <= 0.7]).max()
    yield "Eq. (1), % error at density 0.83", abs(off[density == 0.83][0])


def _inputs(known: hscore.VirialSeries) -> Results:
    cs = hscore.build("carnahan-starling", d=3).virial_coefficients(10)
    for n in range(2, 11):
        yield f"Section II, B'_{n}", known.reduced[n - 1]
        if n > 4:
            yield f"Section II, error of B'_{n}", known.std[n - 1] / 4 ** (n - 1)
        yield f"Eq. (9), epsilon_{n}", known[n] - cs[n - 1]
        yield f"Table I, B_{n}, exact", known[n]
    yield "Eq. (9), epsilon_n falls from n = 4 on", (np.diff((known.b - cs)[3:]) < 0).all()
    eta = np.linspace(0, 0.5, 6)
    z = [
        hscore.build(spec, d=3).compressibility_factor(eta)
        for spec in (
            "percus-yevick:route=compressibility",
            "percus-yevick",
            "carnahan-starling",
            "scaled-particle",
        )
    ]
    yield "Eq. (5) equals Eq. (4)", np.allclose(z[0], z[3], rtol=1e-14, atol=0)
    yield (
        "Eq. (7) is 2/3 of Eq. (5) and 1/3 of Eq. (6)",
        np.allclose((2 * z[0] + z[1]) / 3, z[2], rtol=1e-14, atol=0),
    )
    for equation, spec in ((10, "pade:num=4,den=5"), (11, "pade:num=5,den=4")):
        for name, value in hscore.build(spec, d=3, source="wang-ma-2010").parameters.items():
            if name not in ("num", "den"):
                yield f"Eq. ({equation}), {name}", value
    built = hscore.build("wang-ma:fit=coefficients", d=3, source="wang-ma-2010")
    yield from ((f"Eq. (21), {name}", value) for name, value in built.parameters.items())


def _claims(columns: dict[str, hscore.EquationOfState], known: hscore.VirialSeries) -> Results:
    worst, metastable = {}, {}
    for name, eos in columns.items():
        errors = 100 * abs(eos.virial_coefficients(10) / known.b - 1)
        predicted = range(int(name.removeprefix("H_")) + 1, 11)
        yield from ((f"Section II, % error of B_{n}, {name}", errors[n - 1]) for n in predicted)
        density, off, stable = _deviations(eos, "bannerman-lue-woodcock-2010")
        worst[name], metastable[name] = abs(off[stable]).max(), abs(off[~stable])
        yield f"Section III, largest % error, {name}", worst[name]
        yield f"Section III, density of that error, {name}", density[abs(off[stable]).argmax()]
        yield f"Section III, largest metastable % error, {name}", metastable[name].max()
        yield f"Section III, {name} is low at density 0.995", off[-1] < 0
    yield "Section III, the error falls with each degree", (np.diff(list(worst.values())) < 0).all()
    yield (
        "Section III, H_4 and H_5 are best on the metastable branch",
        (
            sorted(sorted(metastable, key=lambda name: metastable[name].mean())[:2])
            == ["H_4", "H_5"]
        ),
    )
    yield "Section III, position of the pole", columns["H_8"].radius_of_convergence


def _series_of_rounded_pade(eos: hscore.EquationOfState) -> Array:
    """Table I expands Eq. (11) as it is printed, with coefficients of six digits."""
    top, bottom = (
        [1, *(float(f"{c:.6g}") for name, c in eos.parameters.items() if name[0] == letter)]
        for letter in "DE"
    )
    return divide(top, bottom, 16)


def compute() -> Results:
    known = hscore.virial_series(3, "clisby-mccoy-2006")
    columns = {f"H_{n}": hscore.build("wang-ma", d=3, degree=n) for n in range(3, 9)}
    yield from _disks()
    yield from _inputs(known)
    yield from _claims(columns, known)
    columns["[5/4]"] = hscore.build("pade:num=5,den=4", d=3, source="wang-ma-2010")
    (data,) = (one for one in hscore.simulations(3) if one.name == "bannerman-lue-woodcock-2010")
    rows = [f"Table II, density {eta / sphere_volume(3):.3f}" for eta in data.eta]
    yield from zip((f"{row}, simulation" for row in rows), data.Z, strict=True)
    yield from zip((f"{row}, its error" for row in rows), data.Z_std, strict=True)
    for name, eos in columns.items():
        b = _series_of_rounded_pade(eos) if name == "[5/4]" else eos.virial_coefficients(16)
        yield from ((f"Table I, B_{n}, {name}", b[n - 1]) for n in range(2, 17))
        z = eos.compressibility_factor(data.eta)
        yield from zip((f"{row}, {name}" for row in rows), z, strict=True)
