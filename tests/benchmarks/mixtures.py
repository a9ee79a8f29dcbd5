"""Mixtures: speed beside teqp, and each rule's distance from the catalog's simulations.

pip install ".[benchmark]", then run this file. Times are processor times.
"""

import functools
import time
import timeit

import numpy as np
import teqp

import hscore

AVOGADRO = 6.02214076e23
ETA = np.linspace(0.01, 0.5, 200_000)


def seconds(work, number=1):
    return min(timeit.repeat(work, number=number, repeat=5, timer=time.process_time)) / number


def against_teqp(species):
    """PC-SAFT with one segment and no attraction is BMCSL, with a diameter of 0.88 σ."""
    diameters, fractions = np.linspace(1, 0.3, species), np.full(species, 1 / species)
    common = {"name": "hs", "m": 1, "epsilon_over_k": 0, "BibTeXKey": ""}
    fluids = [common | {"sigma_Angstrom": size / 0.88} for size in diameters]
    model = teqp.make_model({"kind": "PCSAFT", "model": {"coeffs": fluids}})
    mixtures = {
        rule: hscore.mixture(
            "carnahan-starling", 3, diameters=diameters, fractions=fractions, rule=rule
        )
        for rule in ("bmcsl", "surplus")
    }
    density = 0.4 / mixtures["bmcsl"].mean_volume * 1e30 / AVOGADRO
    densities, thermal = density * fractions, model.get_R(fractions) * 300.0
    works = {
        "compressibility_factor": lambda: 1 + model.get_Ar01(300.0, density, fractions),
        "excess_chemical_potentials": (
            lambda: model.build_Psir_gradient_autodiff(300.0, densities) / thermal
        ),
    }
    for name, theirs in works.items():
        assert np.allclose(theirs(), getattr(mixtures["bmcsl"], name)(0.4), rtol=1e-12)
        their_time = seconds(theirs, 2000)
        for rule, mix in mixtures.items():
            our_time = seconds(functools.partial(getattr(mix, name), ETA)) / len(ETA)
            print(
                f"{species:>2} species, {name:<27}{rule:<8}{our_time * 1e9:6.0f} ns a point, "
                f"{their_time / our_time:.0f}x faster than teqp"
            )


def many_species(d):
    """From nothing to every chemical potential, for 1,000 sizes over two decades."""
    diameters = np.geomspace(0.01, 1, 1000)
    fractions = diameters**-d / np.sum(diameters**-d)

    def work():
        mix = hscore.mixture("virial:terms=4", d, diameters=diameters, fractions=fractions)
        return mix.excess_chemical_potentials(2.0**-d)

    print(f"1,000 species at d = {d}: {seconds(work):.3f} s")


@functools.cache
def best_fluid(d):
    try:
        return hscore.build("reference", d)
    except hscore.UnsupportedError:
        return hscore.build("consensus", d)


def against_simulation():
    print("Z/Z_simulated - 1 in per cent")
    for state in hscore.installed(hscore.MixtureSimulation):
        fluid = best_fluid(state.d)
        cells = [f"d = {state.d}", state.diameters, state.fractions, f"η = {state.eta:g}"]
        cells += [fluid.spec, f"noise {100 * state.Z_std / state.Z:.3f}"]
        for rule in hscore.installed(hscore.MixingRule):
            if rule.applies(state.d):
                mix = hscore.mixture(
                    fluid, diameters=state.diameters, fractions=state.fractions, rule=rule
                )
                miss = mix.compressibility_factor(state.eta) / state.Z - 1
                bar = mix.uncertainty("compressibility_factor", state.eta) / state.Z
                cells.append(f"{rule.name} {100 * miss:+.3f} ± {100 * bar:.3f}")
        print(*cells, sep="  ")


if __name__ == "__main__":
    for species in (2, 10):
        against_teqp(species)
    for d in (2, 3, 4, 9):
        many_species(d)
    against_simulation()
