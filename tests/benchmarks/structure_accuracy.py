"""The theories against the installed simulations of mixtures.

    python tests/benchmarks/structure_accuracy.py [D ...]

Each figure is the largest error of any g_ij, in per cent of its contact value. It is taken at
contact, and in shells that are wide enough for the run's noise to be 0.25 % of the contact value.
Pairs too rare for that are left out. The last figure is the RMS miss of `reference` in its own bars
and the noise, within one diameter of contact.
"""

import sys
from functools import partial

import numpy as np

import hscore
from hscore._structure.shells import shell_means

THEORIES = ("percus-yevick", "consistent", "reference")
NOISE, WIDEST = 0.0025, 0.15


def merged(run, i, j):
    """The rows that average one pair's shells into quiet ones, within one diameter of contact."""
    contact = (run.diameters[i] + run.diameters[j]) / 2
    rows, members = [], []
    for shell in np.flatnonzero((run.edges[1:] > contact + 1e-9) & (run.edges[:-1] < contact + 1)):
        members.append(shell)
        noise = np.linalg.norm(run.g_std[members, i, j]) / len(members)
        is_quiet = noise < NOISE * run.contact_values[i, j]
        if is_quiet:
            rows.append(np.bincount(members, minlength=len(run.g)) / len(members))
        if is_quiet or run.edges[shell + 1] - run.edges[members[0]] > WIDEST:
            members = []
    return np.reshape(rows, (-1, len(run.g)))


def compared(run, function, simulated, at_contact, power=1):
    """For each quiet place, over its contact value: the function, and the run's own value."""
    means = shell_means(function, run.d, run.diameters, run.edges)
    found = []
    for i, j in zip(*np.triu_indices(len(run.diameters)), strict=True):
        rows, scale = merged(run, i, j), run.contact_values[i, j]
        own = (rows**power @ simulated[:, i, j] ** power) ** (1 / power)
        found += list(np.column_stack([rows @ means[:, i, j], own]) / scale)
        if run.contact_values_std[i, j] < NOISE * scale:
            touching = function((run.diameters[i] + run.diameters[j]) / 2)[i, j]
            found.append(np.array([touching, at_contact[i, j]]) / scale)
    return np.transpose(found)


def main(dimensions):
    print(f"d  η     {'diameters':26}percus-yevick  consistent  reference  in its bars")
    runs = [one for one in hscore.installed("pairs") if len(one.diameters) > 1]
    for run in sorted(runs, key=lambda one: one.d):
        if run.d not in dimensions:
            continue
        line = f"{run.d}  {run.eta:<6g}{', '.join(f'{one:g}' for one in run.diameters):26}"
        state = {"eta": run.eta, "diameters": run.diameters, "fractions": run.fractions}
        try:
            for theory in THEORIES:
                pair = hscore.structure(theory, run.d, fluid="reference", **state)
                ours, theirs = compared(run, pair.radial_distribution, run.g, run.contact_values)
                line += f"{100 * abs(ours - theirs).max():12.2f}"
            errors = partial(pair.uncertainty, "radial_distribution")
            bars = np.hypot(*compared(run, errors, run.g_std, run.contact_values_std, power=2))
            line += f"{np.sqrt(np.mean(((ours - theirs) / bars) ** 2)):12.2f}"
        except hscore.BuildError as error:
            line += f"  {error}"
        print(line, flush=True)


if __name__ == "__main__":
    main([int(one) for one in sys.argv[1:]] or range(2, 10))
