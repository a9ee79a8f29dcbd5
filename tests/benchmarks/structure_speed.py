"""S(k) at 1,000 points and a new η each time, beside sasmodels and mixscatter."""

import time

import mixscatter
import numpy as np
from sasmodels.core import load_model
from sasmodels.direct_model import call_kernel

import hscore

K = np.linspace(0.01, 40, 1000)


def seconds(function, calls, low=0.25, high=0.45):
    """The least of three rounds, after one in which caches fill."""
    rounds = []
    for shift in np.arange(4) * 1e-4:
        start = time.process_time()
        for eta in np.linspace(low, high, calls) + shift:
            function(float(eta))
        rounds.append((time.process_time() - start) / calls)
    return min(rounds[1:])


def ours(theory, d=3, **sizes):
    name = "measured_structure_factor" if sizes else "structure_factor"
    return lambda eta: getattr(hscore.structure(theory, d, eta=eta, **sizes), name)(K)


def report(work, time, peer=None):
    print(f"{work:42}{1e3 * time:9.3f} ms" + (f"{time / peer:10.3g} of the peer's" if peer else ""))


def one_size():
    kernel = load_model("hardsphere", dtype="double", platform="dll").make_kernel([K])
    fixed = {"radius_effective": 0.5, "background": 0}
    peer = seconds(lambda eta: call_kernel(kernel, fixed | {"volfraction": eta}), 300)
    report("sasmodels", peer)
    for theory in hscore.installed("theories"):
        calls = 3 if theory.name == "consistent" else 300
        report(theory.name, seconds(ours(theory.name), calls), peer)
    for d, top in ((2, 0.6), (9, 0.019)):
        report(f"consistent, d = {d}", seconds(ours("consistent", d), 2, top / 2, top))


def many_sizes():
    diameters = np.linspace(0.6, 1.4, 100)
    weights = np.exp(-(((diameters - 1) / 0.12) ** 2) / 2)
    sizes = {"diameters": diameters, "fractions": weights / weights.sum()}

    def theirs(eta):
        mix = mixscatter.Mixture(radius=diameters / 2, number_fraction=sizes["fractions"])
        liquid = mixscatter.PercusYevick(K, mix, volume_fraction_total=eta)
        mixscatter.measurable_structure_factor(liquid, mixscatter.SimpleSphere(K, mix, 1.0))

    peer = seconds(theirs, 1)
    report("mixscatter, 100 sizes", peer)
    for theory in hscore.installed("theories"):
        if theory.mixtures:
            calls = 10 if theory.separable else 2
            report(f"{theory.name}, 100 sizes", seconds(ours(theory.name, **sizes), calls), peer)


if __name__ == "__main__":
    one_size()
    many_sizes()
