"""A formula that is linear in its constants, so that its fit has a closed form."""

import numpy as np

import hscore
from building import carnahan_starling


def terms(eta, count=2):
    """What each constant adds to Z, in columns."""
    return np.column_stack([eta ** (4 + k) / (1 - eta) ** 3 for k in range(count)])


def _linear(series, a, b):
    return hscore.Formula(lambda e: carnahan_starling(e) + (a + b * e) * e**4 / (1 - e) ** 3)


LINEAR = hscore.Method(
    "linear", _linear, terms=0, constants=[hscore.Constant("a"), hscore.Constant("b")]
)
ETA = np.linspace(0.1, 0.48, 12)


def runs(z=None, eta=ETA, error=1e-4, seed=1, **keywords):
    """Noisy points of the function `z`, or of that formula with a = 1 and b = -2."""
    exact = z(eta) if z else carnahan_starling(eta) + terms(eta) @ [1, -2]
    noisy = np.random.default_rng(seed).normal(exact, error * exact)
    return hscore.Simulation("runs", 3, eta, noisy, error * exact, **keywords)


def solved(eta, z, std):
    """Its constants, their covariance and χ², from the normal equations."""
    design, target = terms(eta) / std[:, None], (z - carnahan_starling(eta)) / std
    covariance = np.linalg.inv(design.T @ design)
    values = covariance @ design.T @ target
    return values, covariance, np.sum((design @ values - target) ** 2)
