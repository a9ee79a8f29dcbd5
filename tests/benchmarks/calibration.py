"""How often the error bars of an ensemble hold the truth, on series whose sum is known."""

import attrs
import numpy as np
from families import Trial

import hscore

Z = "compressibility_factor"
# The truth is itself computed, and a formula's series carries rounding errors.
TRUTH_ERROR = 1e-10


@attrs.frozen
class Outcome:
    """Errors in standard errors, or NaN for a refusal."""

    trial: Trial
    z_sigmas: float = np.nan
    z_error: float = np.nan
    coefficient_sigmas: np.ndarray = attrs.field(factory=lambda: np.zeros(0))


def sigmas(value, bar, truth):
    """A bar that is NaN holds nothing."""
    return np.nan_to_num(abs(value - truth) / np.hypot(bar, TRUTH_ERROR * truth), nan=np.inf)


def attempt(method, trial):
    try:
        eos = hscore.build(method, series=trial.series)
    except hscore.BuildError:
        return Outcome(trial)
    top, given = hscore.fluid_range(eos.d), len(trial.series)
    count = given + len(trial.hidden)
    z = eos.compressibility_factor(top)
    predicted = eos.virial_coefficients(count, "reduced")[given:]
    bars = eos.uncertainty("virial_coefficients", count, convention="reduced")[given:]
    return Outcome(
        trial,
        sigmas(z, eos.uncertainty(Z, top), trial.z),
        np.nan_to_num(abs(z / trial.z - 1), nan=np.inf),
        sigmas(predicted, bars, trial.hidden),
    )


def shares(values):
    """The percentages within one and two sigma, and past five."""
    values = np.asarray(values)
    return " ".join(f"{100 * np.mean(x):6.1f}" for x in (values <= 1, values <= 2, values > 5))


def row(label, outcomes):
    built = [one for one in outcomes if not np.isnan(one.z_sigmas)]
    if built:
        print(
            f"  {label:<26}{len(outcomes):6}{len(outcomes) - len(built):8}",
            shares([one.z_sigmas for one in built]),
            f"{100 * np.median([one.z_error for one in built]):9.3f}",
            shares(np.concatenate([one.coefficient_sigmas for one in built])),
        )


def table(title, trials):
    # Both methods in turn on each series, since they share its ensemble.
    pairs = [(attempt("consensus", one), attempt("differential", one)) for one in trials]
    outcomes, of_differential = zip(*pairs, strict=True)
    print(title)
    print(f"  {'':<26}series refused  Z: 1σ     2σ    >5σ  median %  b: 1σ     2σ    >5σ")
    row("consensus", outcomes)
    row("differential", of_differential)
    for family in dict.fromkeys(one.trial.family for one in outcomes):
        row(family, [one for one in outcomes if one.trial.family == family])
    for label, is_noisy in (("exact", False), ("noisy", True)):
        row(label, [one for one in outcomes if one.trial.series.std.any() == is_noisy])
    for low, high in ((5, 7), (8, 11), (12, 16)):
        row(f"{low} to {high} terms", [o for o in outcomes if low <= len(o.trial.series) <= high])
