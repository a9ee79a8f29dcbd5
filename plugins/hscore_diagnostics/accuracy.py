"""How far a method is from what is known, and how easily it moves."""

import numpy as np

import hscore
from hscore.numerics import Array
from hscore_diagnostics.variables import Variables, fluid_points, largest, rms, variable

_ORDERS = 32
_MOST_GIVEN = 10
_SCORED = 3
_ROUNDING = 1e-15
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(31)  # for means over a normal variable


def coefficients(case: hscore.Case) -> Variables:
    """Error on the known coefficients that the method did not use."""
    known = case.known.reduced[:_ORDERS]
    n = np.arange(1, len(known) + 1)
    error = (case.eos.virial_coefficients(len(known), "reduced") - known) / abs(known)
    unused = n > case.eos.uses
    return {
        "n": n,
        "b_error": variable(np.where(unused, error, np.nan), "relative error of unused b_n", "n"),
        "b_error_max": variable(largest(error[unused]), "largest relative error of unused b_n"),
    }


def _typical(deviation: Array, noise: Array) -> tuple[float, float]:
    """The geometric mean of the deviations, and its standard error from the simulations' noise.

    Each deviation is floored at its noise, so that a lucky zero does not decide.
    """
    if not len(deviation):
        return np.nan, np.nan
    noise = np.nan_to_num(noise)
    floor = np.fmax(noise, _ROUNDING)
    mean = np.exp(np.log(np.hypot(deviation, floor)).mean())
    # The logarithm is far from linear within one error, so its variance is found by quadrature.
    logs = np.log(np.hypot(deviation + _NODES[:, None] * noise, floor))
    variances = np.average((logs - np.average(logs, 0, _WEIGHTS)) ** 2, 0, _WEIGHTS)
    return mean, mean * np.sqrt(variances.sum()) / len(deviation)


def simulation(case: hscore.Case) -> Variables:
    """Deviation of Z from simulation, for the stable and the metastable fluid apart."""
    if not case.simulations or case.eos.phase != "fluid":
        return {}
    eta, z, z_std, stable = (
        np.concatenate([getattr(one, name) for one in case.simulations])
        for name in ("eta", "Z", "Z_std", "stable")
    )
    stable = stable.astype(bool)
    deviation, noise = case.eos.compressibility_factor(eta) / z - 1, z_std / z
    result = {
        "sim_deviation": variable(deviation, "Z/Z_simulated - 1", "sim_point", role="Z_deviation")
    }
    weights = hscore.numerics.fluid_weights(case.known, eta[stable])
    ranked = deviation[stable][weights > 0]
    result |= {
        "fluid_rms": variable(
            rms(ranked, weights[weights > 0]), "RMS relative deviation over the fluid, as ranked"
        ),
        "fluid_max": variable(largest(ranked), "largest relative deviation at the ranked points"),
    }
    for branch, chosen in (("stable", stable), ("metastable", ~stable)):
        part, sigmas = deviation[chosen], (deviation / noise)[chosen & (noise > 0)]
        typical, typical_std = _typical(part, noise[chosen])
        for name, value, meaning, role in (
            ("max", largest(part), "largest relative deviation", "Z_error_worst"),
            ("rms", rms(part), "RMS relative deviation", ""),
            ("typical", typical, "geometric mean of the relative deviation", "Z_error"),
            ("typical_std", typical_std, "standard error of the typical deviation", "Z_error_std"),
            ("max_sigma", largest(sigmas), "largest deviation in standard errors", ""),
            ("rms_sigma", rms(sigmas), "RMS deviation in standard errors", ""),
        ):
            result[f"{branch}_{name}"] = variable(
                value,
                f"{meaning} from simulation, {branch} branch",
                role=role if branch == "stable" else "",
            )
    return result


def back_test(case: hscore.Case) -> Variables:
    """Hide the top orders, predict them, and score the error and the error bars."""
    known, eos = case.known.first(min(len(case.known), _ORDERS)), case.eos
    given = min(_MOST_GIVEN, len(known) - _SCORED)
    if given < 2:
        return {}
    if eos.uses > given:
        try:
            eos = case.rebuild(known.first(given))
        except (hscore.InputError, hscore.BuildError):  # it needs the hidden orders
            return {}
    if eos.uses > given:  # it was tuned on them
        return {}
    truth = known.reduced[given:]
    noise = np.nan_to_num(hscore.numerics.convert(known.std, known.d, "b", "reduced"))[given:]
    miss = eos.virial_coefficients(len(known), "reduced")[given:] - truth
    # An order known worse than 1 % counts for less.
    weights = 1 / (1e-4 + (noise / truth)[:_SCORED] ** 2)
    score = rms((miss / truth)[:_SCORED], weights) if truth[:_SCORED].all() else np.nan
    coverage = np.nan
    if case.samples:
        bars = eos.uncertainty(
            "virial_coefficients",
            len(known),
            convention="reduced",
            samples=case.samples,
            seed=case.seed,
        )
        inside = abs(miss) <= 2 * np.hypot(bars[given:], noise) + 1e-12 * abs(truth)
        coverage = np.nan if np.isnan(bars).any() else inside.mean()
    return {
        "backtest_given": variable(
            given, "orders left visible in the back-test", role="coefficients_given"
        ),
        "backtest_uses": variable(
            eos.uses, "orders that the method used in the back-test", role="coefficients_used"
        ),
        "backtest_error": variable(
            score, "RMS relative error of the first three hidden b_n", role="coefficient_error"
        ),
        "backtest_coverage": variable(coverage, "share of the hidden b_n within two sigma"),
    }


def sensitivity(case: hscore.Case) -> Variables:
    """What a 1 % change in the last coefficient used does to Z and to the next coefficients."""
    eos, series = case.eos, case.eos.series
    # A method that chooses how far to go says so in a parameter called "terms".
    last = min(len(series), eos.uses, int(eos.parameters.get("terms", len(series))))
    if last < 3 or last > _ORDERS:
        return {}
    b = series.b.copy()
    b[last - 1] *= 1.01
    try:
        moved = case.rebuild(hscore.VirialSeries(series.d, b, series.std, eta_max=series.eta_max))
    except hscore.BuildError:
        return {}
    eta = fluid_points(series)
    eta = eta[eta < eos.domain_end]
    z = moved.compressibility_factor(eta) / eos.compressibility_factor(eta) - 1
    z[eta >= moved.domain_end] = np.inf  # the change has brought a singularity into the fluid
    old, new = (one.virial_coefficients(last + _SCORED, "reduced")[last:] for one in (eos, moved))
    return {
        "sensitivity_order": variable(last, "order of the coefficient raised by 1 %"),
        "sensitivity_Z": variable(largest(z), "largest relative change of Z for that 1 %"),
        "sensitivity_b": variable(
            largest((new - old)[old != 0] / old[old != 0]),
            "largest relative change of the next three b_n for that 1 %",
        ),
    }
