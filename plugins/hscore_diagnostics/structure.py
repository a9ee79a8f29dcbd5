"""The shape of an equation of state: singularities, signs and physical sense."""

import numpy as np

import hscore
from hscore_diagnostics.variables import Variables, variable

_ORDERS = 200
_MOST_SINGULARITIES = 24
_NEAR_AXIS = 0.3  # Im η/Re η below which a pole-zero pair shows in Z
_POINTS = 200
_MARGIN = 1e-9  # the end of a domain is not in it
_ROUNDING = 1e-9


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


def _judged_range(eos: hscore.EquationOfState) -> tuple[float, float]:
    """All of the fluid range for a fluid; for a solid, as far as it exists and is vouched for."""
    if eos.phase == "fluid":
        return eos.domain_start, hscore.fluid_range(eos.series)
    return max(eos.domain_start, eos.valid[0]), min(eos.domain_end, eos.valid[1])


def _singular_faults(eos: hscore.EquationOfState, top: float) -> list[str]:
    faults = [
        f"pole-zero pair inside the fluid, at η ≈ {point.location.real:.4g}"
        for point in eos.singularities
        if point.spurious
        and point.location.real <= top
        and 0 <= point.location.imag < _NEAR_AXIS * point.location.real
    ]
    if eos.domain_end <= top:
        ends = (p for p in eos.singularities if np.isclose(p.location, eos.domain_end))
        kind = next((p.kind for p in ends if p.kind != "unknown"), "singularity")
        faults.append(f"{kind} inside the fluid, at η = {eos.domain_end:.4g}")
    return faults


def soundness(case: hscore.Case) -> Variables:
    """Faults: a singularity or pole-zero pair in the fluid, a falling pressure, or Z below 1."""
    eos = case.eos
    low, high = _judged_range(eos)
    faults = _singular_faults(eos, high) if eos.phase == "fluid" else []
    high = min(high, eos.domain_end)
    if eos.stable_start > low:
        faults.append(f"the pressure falls with density up to η = {eos.stable_start:.4g}")
    if eos.stable_end < high:
        faults.append(f"the pressure falls with density from η = {eos.stable_end:.4g}")
    # Z - 1 is proportional to the contact value of g(r), which cannot be negative.
    eta = np.linspace(low, high, _POINTS + 1)[1:]
    eta[-1] -= (high - low) * _MARGIN
    if (below := eta[eos.compressibility_factor(eta) < 1 - _ROUNDING]).size:
        faults.append(f"Z is below 1 at η = {below[0]:.4g}")
    is_from_zero = eos.phase == "fluid" and not eos.form.anchor
    if is_from_zero and abs(eos.compressibility_factor(0.0) - 1) > _ROUNDING:
        faults.append("Z is not 1 at η = 0")
    return {
        "sound": variable(not faults, "1 if no physical fault was found", role="sound"),
        "faults": variable("; ".join(faults), "physical faults", role="faults"),
    }
