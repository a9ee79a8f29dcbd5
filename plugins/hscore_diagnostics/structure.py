"""The shape of an equation of state: singularities, signs and physical sense."""

import numpy as np

import hscore
from hscore_diagnostics.variables import Variables, variable

_ORDERS = 200
_MOST_SINGULARITIES = 24


def singularities(case: hscore.Case) -> Variables:
    """Singularities in the complex plane, and the radius of convergence."""
    eos, points = case.eos, case.eos.singularities[:_MOST_SINGULARITIES]
    result = {
        f"singularity_{name}": variable(
            np.array([getattr(point, name) for point in points], dtype=kind), meaning, "singularity"
        )
        for name, kind, meaning in (
            ("location", complex, "η of each singularity, nearest first"),
            ("kind", str, "kind of each singularity"),
            ("exponent", float, "exponent of each singularity"),
            ("residue", complex, "R in Z ≈ R (1 - η/location)^exponent at a pole"),
        )
    }
    radius_std, nearest_std = np.nan, complex(np.nan, np.nan)
    if case.samples:
        radius_std, nearest_std = (
            eos.uncertainty(name, samples=case.samples, seed=case.seed)
            for name in ("radius_of_convergence", "singularities")
        )
    return result | {
        "radius": variable(eos.radius_of_convergence, "radius of convergence, in η"),
        "radius_std": variable(radius_std, "standard error of the radius of convergence"),
        "nearest_singularity_std": variable(
            nearest_std, "standard error of the nearest singularity"
        ),
    }


def signs(case: hscore.Case) -> Variables:
    """Signs and sizes of the coefficients to high order, and the first negative one."""
    sign, log = case.eos.log_virial_coefficients(_ORDERS)
    first = np.argmax(sign < 0) + 1 if np.any(sign < 0) else np.nan
    return {
        "order": variable(np.arange(1, _ORDERS + 1), "order n, beyond the range of b", "order"),
        "b_sign": variable(sign, "sign of b_n", "order"),
        "b_log": variable(np.where(sign == 0, np.nan, log), "ln |b_n|", "order"),
        "first_negative": variable(first, f"first n ≤ {_ORDERS} with b_n < 0"),
    }


def soundness(case: hscore.Case) -> Variables:
    """A singularity or pole-zero pair inside the fluid, or a pressure that falls with density."""
    eos, top = case.eos, case.eta[-1]
    faults = [
        f"pole-zero pair inside the fluid, at η ≈ {point.location.real:.4g}"
        for point in eos.singularities
        if point.spurious and 0 <= point.location.imag < 0.3 * point.location.real <= 0.3 * top
    ]
    if eos.domain_end <= top:
        ends = (p for p in eos.singularities if np.isclose(p.location, eos.domain_end))
        kind = next((p.kind for p in ends if p.kind != "unknown"), "singularity")
        faults.append(f"{kind} inside the fluid, at η = {eos.domain_end:.4g}")
    if eos.stable_end < min(top, eos.domain_end):
        faults.append(f"the pressure falls with density from η = {eos.stable_end:.4g}")
    if abs(eos.compressibility_factor(0.0) - 1) > 1e-9:
        faults.append("Z is not 1 at η = 0")
    return {
        "sound": variable(not faults, "1 if no fault was found in the fluid range"),
        "faults": variable("; ".join(faults), "physical faults in the fluid range"),
    }
