"""Speed, as ratios measured in one run: pip install ".[benchmark]", then run this file."""

import resource
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
import warnings
from pathlib import Path

import mpmath
import numpy as np
import scipy.interpolate
import teqp

import hscore

HSCORE = str(Path(sys.executable).with_name("hscore"))
ETA = np.linspace(0, 0.49, 1_000_000)


def seconds(work, number=1, repeat=7):
    return min(timeit.repeat(work, number=number, repeat=repeat)) / number


def show(work, figure, target):
    print(f"{work:<66}{figure:>16}   target: {target}")


def run(*command):
    subprocess.run(command, check=True, capture_output=True)


def pade_values():
    eos = hscore.build("pade:num=4,den=5", d=3)
    p, q = map(np.polynomial.Polynomial, (eos.form.numerator, eos.form.denominator))
    ratio = seconds(lambda: p(ETA) / q(ETA)) / seconds(lambda: eos.compressibility_factor(ETA))
    show("Z of Padé [4/5], 1e6 points, against NumPy polynomials", f"{ratio:.1f}x faster", "2x")


def against_teqp():
    fluid = {"name": "hs", "m": 1, "sigma_Angstrom": 1 / 0.88, "epsilon_over_k": 0, "BibTeXKey": ""}
    model = teqp.make_model({"kind": "PCSAFT", "model": {"coeffs": [fluid]}})
    eos, pure = hscore.build("carnahan-starling", d=3), np.array([1.0])
    rho = 0.4 * 6 / np.pi * 1e30 / 6.02214076e23
    works = {
        "Z": (lambda: 1 + model.get_Ar01(300.0, rho, pure), eos.compressibility_factor, "100x"),
        "Chemical potential": (
            lambda: model.get_Ar00(300.0, rho, pure) + model.get_Ar01(300.0, rho, pure),
            eos.excess_chemical_potential,
            "20x",
        ),
    }
    for name, (theirs, ours, target) in works.items():
        assert np.isclose(theirs(), ours(0.4), rtol=1e-12)
        ratio = seconds(theirs, 20_000) * len(ETA) / seconds(lambda ours=ours: ours(ETA))
        show(
            f"{name} of Carnahan-Starling, 1e6 points, against teqp", f"{ratio:.0f}x faster", target
        )
    ratio = seconds(lambda: eos.compressibility_factor(0.4), 20_000) / seconds(
        works["Z"][0], 20_000
    )
    show("Z at one float, against teqp", f"{ratio:.2f}x the time", "at most 3x")


def error_bar(samples):
    eos = hscore.build("pade:num=4,den=5", d=3)
    return eos.uncertainty("compressibility_factor", 0.4, samples=samples)


def error_bars():
    series = hscore.virial_series(3).first(10)
    draws = series.b + series.std * np.random.default_rng(0).standard_normal((10_000, 10))
    ours = seconds(lambda: error_bar(10_000))

    powers = [0.4**n for n in range(6)]

    def with_mpmath(b):
        p, q = mpmath.pade(b.tolist(), 4, 5)
        return mpmath.fdot(p, powers) / mpmath.fdot(q, powers)

    def with_scipy(b):
        p, q = scipy.interpolate.pade(b, 5, 4)
        return p(0.4) / q(0.4)

    loops = {"mpmath": with_mpmath} | (
        {"SciPy": with_scipy} if hasattr(scipy.interpolate, "pade") else {}
    )
    for name, one in loops.items():
        with warnings.catch_warnings(action="ignore"):
            ratio = seconds(lambda one=one: [one(b) for b in draws], repeat=1) / ours
        show(
            f"Error bar of Padé [4/5], 1e4 samples, against a loop over {name}",
            f"{ratio:.0f}x faster",
            "50x",
        )


def peak(work):
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def scaling():
    eos, more = hscore.build("pade:num=4,den=5", d=3), np.tile(ETA, 10)
    pairs = {
        "points": [lambda x=x: eos.excess_chemical_potential(x) for x in (ETA, more)],
        "samples": [lambda n=n: error_bar(n) for n in (10_000, 100_000)],
    }
    for name, (small, large) in pairs.items():
        ratios = seconds(large, repeat=3) / seconds(small), peak(large) / peak(small)
        show(
            f"Time and memory at ten times the {name}",
            "{:.1f}x, {:.1f}x".format(*ratios),
            "about 10x",
        )


def commands():
    command = [HSCORE, "eval", "carnahan-starling", "-d", "3", "--eta", "0.4"]
    ratio = seconds(lambda: run(*command)) / seconds(
        lambda: run(sys.executable, "-c", "import numpy")
    )
    show("hscore eval, against importing NumPy", f"{ratio:.1f}x the time", "at most 3x")
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        run(HSCORE, "compare", "-o", folder)
        elapsed = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    show("hscore compare", f"{elapsed:.0f} s, {megabytes:.0f} MB", "under 30 s and 1 GB")


if __name__ == "__main__":
    for benchmark in (commands, pade_values, against_teqp, error_bars, scaling):
        benchmark()
