"""What a diagnostic's variables mean to the ranking, declared in their attribute `role`."""

import xarray as xr

ATTRIBUTE = "role"

Z_ERROR = "Z_error"  # relative, against the simulations of the stable fluid; see TYPICAL_ERROR
Z_ERROR_STD = "Z_error_std"  # its standard error, from those of the simulations
Z_ERROR_WORST = "Z_error_worst"
Z_DEVIATION = "Z_deviation"  # Z/Z_simulated - 1, along sim_point
COEFFICIENT_ERROR = "coefficient_error"  # relative, in predicting hidden coefficients
COEFFICIENTS_GIVEN = "coefficients_given"  # how many were left visible for that
COEFFICIENTS_USED = "coefficients_used"
HELD_OUT_ERROR = "held_out_error"  # RMS relative, of a fit at each point left out in turn
HELD_OUT_DENSE_ERROR = "held_out_dense_error"  # the same, with the densest quarter left out
SOUND = "sound"
FAULTS = "faults"
SCORE = "score"  # any further relative error; the only role that several variables may have

ALL = (
    Z_ERROR,
    Z_ERROR_STD,
    Z_ERROR_WORST,
    Z_DEVIATION,
    COEFFICIENT_ERROR,
    COEFFICIENTS_GIVEN,
    COEFFICIENTS_USED,
    HELD_OUT_ERROR,
    HELD_OUT_DENSE_ERROR,
    SOUND,
    FAULTS,
    SCORE,
)

# The built-in holder of Z_ERROR. Methods are ranked on the RMS of Z_DEVIATION instead, but a
# holder of any other name is a user's own measure, and does set the ranks.
TYPICAL_ERROR = "stable_typical"

# Archives and diagnostics that declare no role give it by these names, which format 1 fixes.
BY_NAME = {
    TYPICAL_ERROR: Z_ERROR,
    "stable_max": Z_ERROR_WORST,
    "sim_deviation": Z_DEVIATION,
    "backtest_error": COEFFICIENT_ERROR,
    "backtest_given": COEFFICIENTS_GIVEN,
    "backtest_uses": COEFFICIENTS_USED,
    "sound": SOUND,
    "faults": FAULTS,
}


def having(results: xr.Dataset, role: str) -> list[xr.DataArray]:
    """Every variable with this role."""
    return [
        results[name]
        for name, variable in results.variables.items()
        if variable.attrs.get(ATTRIBUTE, BY_NAME.get(str(name))) == role
    ]


def declared(results: xr.Dataset, role: str) -> xr.DataArray | None:
    """The variable with this role, if there is one."""
    return next(iter(having(results, role)), None)
