"""The figures of docs/freezing.md, from the catalog's runs: `python tests/benchmarks/crystals.py`.

With `seeds`, it also makes many short runs to test their errors, which takes about a minute.
"""

import sys

import numpy as np
from scipy.interpolate import CubicSpline

import hscore
import hscore_catalog
from hscore.commands import bracketed, print_table
from hscore_catalog.tables import Table

DIMENSIONS = range(3, 9)
ENERGY = "excess_free_energy"
RUNS = list(Table(hscore_catalog.FOLDER / "runs/crystal.csv"))


def columns(runs, *names):
    return np.array([[run.number(name) for run in runs] for name in names])


def anchors(d):
    """The rise of the free energy between the anchors, less the integral of the pressure.

    With its error. The integral is a spline's, and shares nothing with `reference-crystal`.
    """
    (data,) = hscore.simulations(d, "crystal")
    is_anchor = np.isfinite(data.excess_free_energy)
    ends = np.log(data.eta[is_anchor])
    eta, z, z_std = (column[~is_anchor] for column in (data.eta, data.Z, data.Z_std))
    close_packing = hscore.landmark(d, "close_packing")
    weights = CubicSpline(np.log(eta), np.eye(len(eta))).integrate(*ends)
    of_pole = -d * np.diff(np.log(close_packing / np.exp(ends) - 1)).item()
    integral = of_pole + weights @ (z - 1 - d / (1 - eta / close_packing))
    rise = np.diff(data.excess_free_energy[is_anchor]).item()
    errors = [*data.excess_free_energy_std[is_anchor], *(weights * z_std)]
    return rise - integral, np.linalg.norm(errors)


def sizes(d, name):
    """At the first anchor, the second largest cell's value less the largest's, with its error."""
    anchored = [run for run in RUNS if run.count("d") == d and run.text(ENERGY)]
    large, small = sorted(anchored, key=lambda run: (run.number("eta"), -run.count("N")))[:2]
    assert small.number("eta") == large.number("eta")
    values, errors = columns([small, large], name, f"{name}_std")
    return values[0] - values[1], np.hypot(*errors)


def widest_bars(d):
    """From melting to close packing: the relative error of Z, and that of the free energy."""
    eos = hscore.build("reference-crystal", d)
    eta = np.linspace(hscore.coexistence(d=d, samples=0).melting, eos.domain_end, 200)[:-1]
    in_z = eos.uncertainty("compressibility_factor", eta) / eos.compressibility_factor(eta)
    return in_z.max(), eos.uncertainty(ENERGY, eta).max()


def of_dimension(d):
    point, eos = hscore.coexistence(d=d), hscore.build("reference-crystal", d)
    found, (in_z, in_energy) = eos.form.found, widest_bars(d)
    return {
        "d": d,
        **{
            name: bracketed(getattr(point, name), getattr(point, f"{name}_std"))
            for name in ("pressure", "chemical_potential", "freezing", "melting")
        },
        "lowest": eos.valid[0],
        "bar of Z, %": f"{100 * in_z:.4f}",
        "bar of a": f"{in_energy:.5f}",
        "χ²": f"{found.chi_squared:.1f}/{found.degrees_of_freedom}",
        "anchors": bracketed(*anchors(d)),
        "sizes, Z": bracketed(*sizes(d, "Z")),
        "sizes, a": bracketed(*sizes(d, ENERGY)),
    }


def scatter_over_seeds(d, eta, particles, collisions, seeds=40):
    """Over the stated noise. The doubt about the shifts is the same for every seed."""
    from hscore_simulate import crystal
    from hscore_simulate.system import Run

    rows = []
    for seed in range(seeds):
        system = crystal.system(d, eta, particles)
        engine = crystal.engine(
            Run(system, seed, 100, collisions, None, "crystal", free_energy=True)
        )
        state = None
        while state is None or not engine.is_complete(state):
            state = engine.advance(state)
        rows.append(engine.measured(state))
    ratios = {"d": d, "N": particles, "flagged": sum(bool(row["flags"]) for row in rows)}
    for name in ("Z_N", "free_energy_N"):
        values, errors = ([row[name + end] for row in rows] for end in ("", "_std"))
        ratios[name] = f"{np.std(values, ddof=1) / np.sqrt(np.mean(np.square(errors))):.2f}"
    return ratios


if __name__ == "__main__":
    print_table([of_dimension(d) for d in DIMENSIONS])
    if "seeds" in sys.argv:
        states = [(3, 0.545, 1000, 800_000), (6, 0.158, 729, 100_000)]
        print_table([scatter_over_seeds(*state) for state in states])
