"""The figures of docs/fitting.md: the refits of the papers' forms, and the time of a fit."""

import time

import numpy as np

import hscore
from hscore.numerics import fluid_weights, polyval

DIMENSIONS = range(2, 10)
DISKS = (0, 0.8 * np.pi / 4)


def rms(results):
    stable = results.sim_stable.values == 1
    weights = fluid_weights(results.d.item(), results.sim_eta.values[stable])
    misses = results.sim_deviation.values[stable][weights > 0]
    return np.average(misses**2, weights=weights[weights > 0]) ** 0.5


def row(label, values):
    digits = (np.format_float_positional(x, 2, fractional=False, trim="-") for x in values)
    print(f"| {label} | {' | '.join(digits)} |")


def refits(spec):
    fits = [hscore.build(spec, d, fit_range=DISKS if d == 2 else None) for d in DIMENSIONS]
    results = [hscore.compare(eos, samples=0).squeeze(("method", "d")) for eos in fits]
    print(spec)
    row(
        "χ² for each degree of freedom",
        [e.fit.chi_squared / e.fit.degrees_of_freedom for e in fits],
    )
    row("RMS error as fitted, %", [100 * rms(one) for one in results])
    row("each point left out, %", [100 * one.held_out_error.item() for one in results])
    row("densest quarter left out, %", [100 * one.held_out_dense_error.item() for one in results])


def five_constants():
    def build(series, **constants):
        top = [1, 1, 1, *constants.values()]
        return hscore.Formula(lambda eta: polyval(top, eta) / (1 - eta) ** 3)

    constants = [hscore.Constant(name) for name in "abcde"]
    hscore.register(hscore.Method("five", build, terms=0, constants=constants))
    for keywords in ({}, {"fit_coefficients": True}):
        start = time.process_time()
        hscore.build("five", 3, **keywords)
        print(f"five constants, {keywords}: {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    refits("wang-ma:fit=least-squares")
    refits("bonneville:fit=least-squares")
    five_constants()
