"""The simulator against what others measured, and its error bars against its scatter.

Prints the figures of docs/simulation.md in about seven core-minutes.
"""

import collections
import csv
import math
import tempfile
import time
import warnings
from pathlib import Path

import attrs
import numpy as np

import hscore
import hscore_catalog
from hscore.numerics import sphere_volume
from hscore_simulate import analysis, segment, simulate, tuning
from hscore_simulate.system import Run, system

# Li et al., J. Chem. Phys. 157, 234111 (2022): N, η, and Pσ²/kT in a square box. Their errors
# are thirty times smaller than ours.
LI = [(72, 0.65, 6.901074), (72, 0.67, 7.85637), (870, 0.67, 7.986779)]


def show(label, ours, error, theirs):
    print(
        f"{label}: {ours:.5f} ± {error:.5f} against {theirs:.5f}, {(ours - theirs) / error:+.1f}σ"
    )


def published():
    for d, name, densities in ((3, "bannerman", (0.3, 0.6, 0.9)), (2, "kolafa", (0.4, 0.6, 0.8))):
        (data,) = (one for one in hscore.simulations(d) if one.name.startswith(name))
        for density in densities:
            i = np.argmin(abs(data.eta - density * sphere_volume(d)))
            (row,) = simulate(d, data.eta[i], particles=2048, precision=2e-4, seed=1)
            show(f"{name}, density {density}", row["Z"], row["Z_std"], data.Z[i])
    for particles, eta, pressure in LI:
        (row,) = simulate(2, eta, particles=particles, collisions=3e7, seed=1)
        z = pressure * sphere_volume(2) / eta
        show(f"Li, N = {particles}, η = {eta} {row['flags']}", row["Z_N"], row["Z_N_std"], z)


def dilute():
    """At b_2 η = 0.3 the first omitted term of the series is below 1e-5."""
    for d in range(2, 10):
        eta = 0.3 / 2 ** (d - 1)
        (row,) = simulate(d, eta, particles=512, collisions=1e6, equilibration=100, seed=1)
        series = hscore.build("virial:terms=9", d).compressibility_factor(eta)
        show(f"virial series, d = {d}", row["Z"], row["Z_std"], series)


def scatter():
    for d, eta, count, limit in (
        (2, 0.6, 100, {"collisions": 2e5}),
        (2, 0.55, 200, {"precision": 4e-3}),
        (3, 0.35, 200, {"precision": 3e-3}),
        (3, 0.47, 100, {"precision": 2e-3}),
        (6, 0.1, 100, {"collisions": 1e5}),
    ):
        seeds = range(100, 100 + count)
        rows = [simulate(d, eta, particles=256, seed=seed, **limit)[0] for seed in seeds]
        z, errors = np.array([[row["Z_N"], row["Z_N_std"]] for row in rows]).T
        print(
            f"d = {d}, η = {eta}, {limit}: scatter/error = "
            f"{z.std(ddof=1) / math.sqrt(np.mean(errors**2)):.2f} "
            f"± {(2 * count) ** -0.5:.2f}, "
            f"{sum(bool(row['flags']) for row in rows)} of {count} flagged"
        )


def pieces():
    """One long run, cut into short ones of so many collisions for each sphere."""
    states = (2, 0.62, 256, 1e7), (2, 0.66, 256, 1e7), (3, 0.45, 256, 1e7), (9, 0.0195, 512, 8e6)
    for d, eta, particles, collisions in states:
        run = Run(system(d, eta, particles, [1], None), 1, 400, int(collisions), None)
        plan = attrs.evolve(tuning.plan(run), block=particles // 4, segment=2000 * particles)
        state, parts = None, []
        while not state or state.collisions < collisions:
            state, blocks = segment.advance(run, plan, state)
            parts.append(blocks)
        blocks = np.concatenate(parts)  # each has half a collision of each sphere
        for length in (100, 400, 1000):
            count = len(blocks) // (2 * length)
            runs = np.split(blocks[: count * 2 * length], count)
            z, errors = np.array([analysis.measured_z(run.system, one) for one in runs]).T
            ratio = z.std(ddof=1) / math.sqrt(np.mean(errors**2))
            print(
                f"d = {d}, Z = {z.mean():.1f}, {length} collisions a sphere: scatter/error = "
                f"{ratio:.2f} ± {ratio / math.sqrt(2 * count):.2f}"
            )


def stored(name):
    lines = (hscore_catalog.FOLDER / "runs" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def starts():
    """The catalog's dense fluid, grown against pushed apart."""
    states = {}
    for row in stored("dense.csv"):
        runs = states.setdefault((row["d"], row["eta"]), {}).setdefault(row["start"], [])
        runs.append((float(row["Z_N"]), float(row["Z_N_std"]) ** -2))
    for (d, eta), runs in states.items():
        (grown, first), (pushed, second) = (np.transpose(runs[x]) for x in ("grow", "fluid"))
        error = math.sqrt(1 / first.sum() + 1 / second.sum())
        means = np.average(grown, weights=first), np.average(pushed, weights=second)
        show(f"d = {d}, η = {eta}, grown", means[0], error, means[1])


def sampling():
    """The processor time with --pairs over that without."""
    with tempfile.TemporaryDirectory() as folder:
        for d, eta in (2, 0.6), (3, 0.1), (3, 0.45), (9, 0.019):
            seconds = []
            for pairs in [Path(folder, "g.nc")] * 2 + [None]:  # the first only compiles
                began = time.process_time()
                collisions = 1e7 if seconds else 1e4
                simulate(d, eta, collisions=collisions, equilibration=100, pairs=pairs)
                seconds.append(time.process_time() - began)
            print(f"d = {d}, η = {eta}: --pairs takes {seconds[1] / seconds[2]:.2f} times as long")


def sizes():
    """The catalog's runs at the top of the fluid."""
    at_top = collections.defaultdict(list)
    runs = stored("fluid.csv")
    for row in runs:
        if float(row["eta"]) == max(float(one["eta"]) for one in runs if one["d"] == row["d"]):
            at_top[row["d"]].append([float(row[k]) for k in ("N", "Z_N", "Z_N_std", "Z", "Z_std")])
    for d, rows in at_top.items():
        particles, *columns = np.array(rows).T
        before, after = (
            np.sum(((z - np.average(z, weights=error**-2)) / error) ** 2)
            for z, error in (columns[:2], columns[2:])
        )
        print(f"d = {d}, N = {particles}: χ² {before:.1f} before the shifts, {after:.1f} after")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hscore.HscoreWarning)  # flags are printed
    for part in (published, dilute, scatter, pieces, sampling, sizes, starts):
        part()
