"""The shift of Z that comes from holding N fixed."""

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._numerics.types import Array


def ensemble_shift(eos: EquationOfState, eta: Array | float) -> Array:
    """N (Z_∞ - Z_N) = η p''/2p', for the canonical ensemble (Kolafa & Rottner 2006)."""
    slope, curvature = (eos.derivative("pressure", eta, order=order) for order in (1, 2))
    return np.asarray(eta * curvature / (2 * slope))
