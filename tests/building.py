"""Equations that several test files share, and a way to build a form without registering it."""

import numpy as np

import hscore
from hscore._plugins.building import Spec
from hscore._plugins.discovery import Plugin

ETA0 = np.pi / 18**0.5
HANSEN_GOOS = [9, -19, 47 / 3, -2.635232, -1.265575, 0.041212, 0.248245, -0.096495]


def built(form, d=3):
    spec = Spec(Plugin("test"), hscore.Method("mine", lambda series: form, terms=0), {})
    return spec.build(hscore.VirialSeries(d, [1]))


def carnahan_starling(e):
    return (1 + e + e * e - e**3) / (1 - e) ** 3


def hansen_goos(e, log=np.log):
    return 8 * log(1 - e) / e + sum(c * e**k for k, c in enumerate(HANSEN_GOOS)) / (1 - e) ** 3


def speedy(e):
    return 3 / (1 - e / ETA0) - 0.5921 * (e / ETA0 - 0.7072) / (e / ETA0 - 0.601)
