"""`reference` refitted without some of its points, for its test and its benchmark."""

import numpy as np

import hscore
from hscore_reference import fitted_to, usable
from hscore_reference.fit import Points


def misses(d, hidden):
    """How far the hidden points lie from the fit to the others, in combined errors."""
    points = usable(hscore.simulations(d), d)
    eta, z, std = (column[np.argsort(points.eta)] for column in (points.eta, points.z, points.std))
    hidden = list(hidden)
    kept = np.delete(np.arange(len(eta)), hidden)
    form = fitted_to(hscore.virial_series(d), Points(eta[kept], z[kept], std[kept]))
    at = eta[hidden, None]
    bar = form.replicas(4000, np.random.default_rng(0)).z(at).std(axis=1)
    return (form.z(at)[:, 0] - z[hidden]) / np.hypot(bar, std[hidden])


def one_at_a_time(d):
    return np.concatenate(
        [misses(d, [i]) for i in range(len(usable(hscore.simulations(d), d).eta))]
    )
