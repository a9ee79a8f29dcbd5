"""The accuracy figures of the manual's page "Which method?"."""

import warnings

import numpy as np

import hscore
from hscore.numerics import sphere_volume

SPECS = ["consensus", "differential", "branch-point", "rescaled-virial", "pade", "pade:num=5,den=4"]
FORMULAS = {
    2: ["kolafa-rottner", "wang-disks", "henderson"],
    3: ["pieprzyk", "wang-ma", "carnahan-starling-kolafa", "carnahan-starling"],
}
Z = "compressibility_factor"


def against_simulation(d, name, densities):
    (data,) = (one for one in hscore.simulations(d) if one.name.startswith(name))
    print(f"d = {d}: largest % from {data.name} up to density {densities}")
    chosen = [data.eta <= density * sphere_volume(d) for density in densities]
    for spec in SPECS + FORMULAS[d]:
        off = abs(hscore.build(spec, d=d).compressibility_factor(data.eta) / data.Z - 1)
        print(f"  {spec:<26}", *(f"{100 * off[points].max():8.4f}" for points in chosen))
    eos = hscore.build("consensus", d=d)
    z, bar = eos.compressibility_factor(data.eta), eos.uncertainty(Z, data.eta)
    sigmas = (abs(z - data.Z) / np.hypot(bar, data.Z_std))[chosen[0]]
    print(
        f"  consensus: {np.sum(sigmas <= 2)} of {len(sigmas)} in 2σ, worst {sigmas.max():.1f};",
        end="",
    )
    print(f" two sigma is at most {200 * (bar / z)[chosen[0]].max():.3f} % of Z")


def from_ten_coefficients():
    print("Largest % error of b_11..b_13 from ten coefficients, at d = 6..9")
    for spec in SPECS:
        known = [hscore.virial_series(d) for d in range(6, 10)]
        errors = [
            hscore.build(spec, series=s.first(10)).virial_coefficients(13) / s.b[:13] - 1
            for s in known
        ]
        print(f"  {spec:<26}", *(f"{100 * abs(error[10:]).max():8.2f}" for error in errors))


def sigmas_of_next_three(eos, truth):
    given, top = len(eos.series), min(len(eos.series) + 3, len(truth))
    bar = np.hypot(eos.uncertainty("virial_coefficients", top), truth.std[:top])
    return list(abs(eos.virial_coefficients(top) - truth.b[:top])[given:] / bar[given:])


def coverage(label, sigmas):
    one, two = (100 * np.mean(np.array(sigmas) <= k) for k in (1, 2))
    print(f"  {label:<52}{len(sigmas):5} values: {one:3.0f} % in one sigma, {two:3.0f} % in two")


def back_tests():
    print("Coverage of the consensus")
    sigmas = []
    for known in map(hscore.virial_series, range(2, 10)):
        for given in range(7, len(known)):
            sigmas += sigmas_of_next_three(
                hscore.build("consensus", series=known.first(given)), known
            )
    coverage("published b_n, next three from every cut at n >= 7", sigmas)

    rng = np.random.default_rng(0)
    results = {label: ([], []) for label in ("cut at 7..12", "with the catalog's errors")}
    for d in (2, 4, 5, 6, 7, 8, 9):
        for route in ("virial", "compressibility"):
            theory, top = hscore.virial_series(d, f"percus-yevick-{route}"), hscore.fluid_range(d)
            true_z = hscore.build("consensus", series=theory).compressibility_factor(top)
            std = hscore.virial_series(d).std[:20]
            noisy = [theory.b[: len(std)] + std * rng.standard_normal(len(std)) for _ in range(4)]
            cases = (
                [theory.first(n) for n in range(7, 13)],
                [hscore.VirialSeries(d, b, std) for b in noisy],
            )
            for (of_b, of_z), series in zip(results.values(), cases, strict=True):
                for eos in (hscore.build("consensus", series=one) for one in series):
                    of_b += sigmas_of_next_three(eos, theory)
                    of_z.append(
                        abs(eos.compressibility_factor(top) - true_z) / eos.uncertainty(Z, top)
                    )
    for label, (of_b, of_z) in results.items():
        coverage(f"Percus-Yevick {label}: b_n", of_b)
        coverage(f"Percus-Yevick {label}: Z", of_z)


def blind_test():
    """Functions unlike hard spheres, followed to as much as twenty times their radius."""
    rng, of_b, of_z = np.random.default_rng(0), [], []
    for _ in range(200):
        d, given = int(rng.integers(1, 13)), int(rng.integers(6, 16))
        b2, top = 2.0 ** (d - 1), hscore.fluid_range(d)
        a, g, pole, h = rng.uniform([0.3 * b2, -0.9, 1.3 * top, 0.5], [3 * b2, 0.6, 3 * top, 3])

        def z(x, b2=b2, a=a, g=g, pole=pole, h=h):
            powers = (1 + a * x) ** g + (1 - x / pole) ** -h
            return 1 + b2 * x * (powers / 2 + x * np.log1p(a * x / 3))

        b = hscore.Formula(z).taylor(given + 3, 1.0)
        std = (
            abs(b)
            * rng.choice([1e-8, 1e-6])
            * 2.5 ** np.arange(-4, given - 1)
            * (np.arange(given + 3) > 3)
        )
        noisy = hscore.VirialSeries(d, b + std * rng.standard_normal(given + 3), std)
        eos = hscore.build("consensus", series=noisy.first(given))
        of_b += sigmas_of_next_three(eos, noisy)
        of_z.append(abs(eos.compressibility_factor(top) - z(top)) / eos.uncertainty(Z, top))
    coverage("random sums of powers and a logarithm: b_n", of_b)
    coverage("random sums of powers and a logarithm: Z", of_z)


def estimates():
    print("The consensus at the top of the fluid range, and its first unknown B_n/B_2^(n-1)")
    for d in range(2, 10):
        eos, top, n = (
            hscore.build("consensus", d=d),
            hscore.fluid_range(d),
            len(hscore.virial_series(d)) + 1,
        )
        b, bar = (
            eos.virial_coefficients(n, "reduced")[-1],
            eos.uncertainty("virial_coefficients", n, convention="reduced")[-1],
        )
        z = f"{eos.compressibility_factor(top):.4f} ± {eos.uncertainty(Z, top):.4f}"
        print(f"  d = {d}, η = {top:.4g}: Z = {z}; n = {n}: {b:.3g} ± {bar:.2g}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hscore.DomainWarning)  # it prints as nan
    against_simulation(3, "bannerman", [0.94, 0.995])
    against_simulation(2, "kolafa", [0.75, 0.8, 0.89])
    from_ten_coefficients()
    estimates()
    back_tests()
    blind_test()
