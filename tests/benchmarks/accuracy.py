"""Every figure of docs/consensus.md. Name the sections to run, or none for all of them."""

import sys
import warnings

import families
import numpy as np
from calibration import Z, shares, table
from ornstein_zernike import Theory, solved

import hscore
from hscore.numerics import sphere_volume

SPECS = ["consensus", "differential", "branch-point", "rescaled-virial", "pade", "pade:num=5,den=4"]
FORMULAS = {
    2: ["kolafa-rottner", "wang-disks", "henderson"],
    3: ["pieprzyk", "wang-ma", "carnahan-starling-kolafa", "carnahan-starling"],
}
CATALOG = range(2, 10)


def methods_against(d, name, densities):
    (data,) = (one for one in hscore.simulations(d) if one.name.startswith(name))
    print(f"d = {d}: largest % from {data.name} up to density {densities}")
    chosen = [data.eta <= density * sphere_volume(d) for density in densities]
    for spec in SPECS + FORMULAS[d]:
        off = abs(hscore.build(spec, d=d).compressibility_factor(data.eta) / data.Z - 1)
        print(f"  {spec:<26}", *(f"{100 * off[points].max():8.4f}" for points in chosen))


def simulations():
    methods_against(3, "bannerman", [0.94, 0.995])
    methods_against(2, "kolafa", [0.75, 0.8, 0.89])
    print("The consensus against each simulation of the stable fluid that has errors")
    for d in CATALOG:
        eos = hscore.build("consensus", d=d)
        for data in hscore.simulations(d):
            chosen = np.array(data.stable) & (data.eta <= eos.valid[1]) & np.isfinite(data.Z_std)
            if not chosen.any():
                continue
            eta, z, z_std = data.eta[chosen], data.Z[chosen], data.Z_std[chosen]
            miss = abs(eos.compressibility_factor(eta) - z)
            sigmas = miss / np.hypot(eos.uncertainty(Z, eta), z_std)
            print(
                f"  d = {d}, {data.name:<30} {np.sum(sigmas <= 2)} of {len(eta)} in 2σ, "
                f"worst {sigmas.max():.1f}σ and {100 * (miss / z).max():.3f} %"
            )


def estimates():
    print("The consensus at the top of the fluid range")
    for d in CATALOG:
        eos, top = hscore.build("consensus", d=d), hscore.fluid_range(d)
        z, bar = eos.compressibility_factor(top), eos.uncertainty(Z, top)
        radius, radius_bar = eos.radius_of_convergence, eos.uncertainty("radius_of_convergence")
        print(
            f"  d = {d}, η = {top:.4g}: Z = {z:.4f} ± {bar:.4f} ({100 * bar / z:.3f} %), radius "
            f"{radius:.3g} ± {radius_bar:.2g}, {eos.parameters['members']:.0f} members",
            *eos.notes,
            sep="\n      ",
        )
    eos = hscore.build("differential", d=7, source="percus-yevick-virial")
    print(f"Radius of the Percus-Yevick virial route at d = 7: {eos.radius_of_convergence:.3g}")


def from_ten(spec, known):
    """The % error, with its sign, of the worst of b_11 to b_13."""
    predicted = hscore.build(spec, series=known.first(10)).virial_coefficients(13)
    return f"{max(100 * (predicted / known.b[:13] - 1)[10:], key=abs):8.2f}"


def coefficients():
    print("Worst % error of b_11 to b_13 from ten published coefficients, at d = 6 to 9")
    for spec in SPECS:
        print(f"  {spec:<38}", *(from_ten(spec, hscore.virial_series(d)) for d in range(6, 10)))
    print("The same for the consensus of ten exact coefficients of a theory, at d = 6 to 12")
    for closure in ("Percus-Yevick", "hypernetted chain"):
        theories = {d: Theory(closure, d).series() for d in range(6, 13)}
        for route in ("virial", "compressibility"):
            known = [
                hscore.VirialSeries(d, routes[route], 0 * routes[route], convention="reduced")
                for d, routes in theories.items()
            ]
            print(f"  {closure + ', ' + route:<38}", *(from_ten("consensus", s) for s in known))

    sigmas = []
    for known in map(hscore.virial_series, CATALOG):
        for given in range(7, len(known)):
            eos, top = hscore.build("consensus", series=known.first(given)), given + 3
            b, std = known.b[:top], known.std[:top]
            bar = np.hypot(eos.uncertainty("virial_coefficients", len(b)), std)
            sigmas += [*(abs(eos.virial_coefficients(len(b)) - b)[given:] / bar[given:])]
    print("The next three published b_n from every cut at n ≥ 7: % in 1σ, in 2σ, past 5σ")
    print(f"  {len(sigmas)} values:", shares(sigmas))


def tuning():
    table("Tuning set", families.tuning_set())


def validation():
    table("Validation set", families.validation_set())


def held_out():
    for d in (3, 5):
        top = hscore.fluid_range(d)
        z = solved("Percus-Yevick", d, top * 2 ** (d - 1))["virial"][1]
        error = z / hscore.build("percus-yevick", d=d).compressibility_factor(top) - 1
        print(f"The Ornstein-Zernike solver against Percus-Yevick's Z at d = {d}: {error:.0e}")
    table("Held-out set", families.held_out_set())


SECTIONS = {
    f.__name__: f for f in (estimates, simulations, coefficients, tuning, validation, held_out)
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", hscore.DomainWarning)  # it prints as nan
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"no section is called {unknown.pop()}; there are {', '.join(SECTIONS)}")
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
