"""The figures of `reference` in docs/which-method.md."""

import sys
from pathlib import Path

import numpy as np

import hscore

sys.path.append(str(Path(__file__).parents[1]))
from leave_out import misses, one_at_a_time

DIMENSIONS = range(2, 10)


def summary(label, sigmas):
    size = abs(np.concatenate(sigmas))
    print(
        f"{label}: {len(size)} points, RMS {np.sqrt(np.mean(size**2)):.2f}σ, "
        f"{np.mean(size < 1):.0%} within 1σ, {np.mean(size < 2):.0%} within 2σ, "
        f"worst {size.max():.1f}σ"
    )


def widest_bar(eos, top):
    eta = np.linspace(0, top, 200)
    bar = eos.uncertainty("compressibility_factor", eta, samples=20000)
    return np.max(bar / eos.compressibility_factor(eta))


def error_bars():
    for d in DIMENSIONS:
        eos, eta = hscore.build("reference", d), np.linspace(0, hscore.fluid_range(d), 200)
        found, top = eos.form.found, eos.valid[1]
        rival = hscore.build({2: "kolafa-rottner", 3: "pieprzyk"}.get(d, "consensus"), d)
        distance = abs(rival.compressibility_factor(eta) / eos.compressibility_factor(eta) - 1)
        print(
            f"d = {d}: widest bar up to freezing {widest_bar(eos, eta[-1]):.4%}, "
            f"at most {distance.max():.4%} from {rival.spec}; "
            f"valid to η = {top:.4g}, where Z = {eos.compressibility_factor(top):.2f}, "
            f"widest bar up to there {widest_bar(eos, top):.4%}; domain to {eos.domain_end:.4g}; "
            f"χ² {found.chi_squared:.1f} for {found.data}"
        )
    summary("each point left out, d = 2 and 3", [one_at_a_time(d) for d in (2, 3)])
    summary("each point left out, d = 4 to 9", [one_at_a_time(d) for d in range(4, 10)])
    for count in (1, 3, 5):
        sigmas = [misses(d, range(-count, 0)) for d in range(4, 10)]
        summary(f"the {count} densest left out together, d = 4 to 9", sigmas)


if __name__ == "__main__":
    error_bars()
