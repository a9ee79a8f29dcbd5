"""Series whose sum is known, for testing the error bars of an ensemble.

The rule was chosen on `tuning_set`, and its widening for unsettled series on `validation_set`.
Nothing may be chosen on `held_out_set`: a change of rule needs new families there.
"""

from functools import partial

import attrs
import numpy as np
from ornstein_zernike import solved

import hscore
from hscore.numerics import convert

DIMENSIONS = range(2, 13)
TUNING_DIMENSIONS = (2, 3, 5, 7, 9, 11)
FEWEST, MOST, HIDDEN = 5, 16, 3


# A family returns g, of order 1, for Z = 1 + x g(x)/g(0) with x = B_2 ρ. The fluid ends at `top`.
def beyond(rng, top):
    return top * np.exp(rng.uniform(np.log(1.1), np.log(3)))


def behind(rng, top):
    """The distance of a singularity off the positive axis: for spheres, top/8 to top."""
    return top * np.exp(rng.uniform(np.log(0.1), np.log(1.5)))


def pair(rng, top):
    """A quadratic with two complex zeros."""
    radius, angle = 1.5 * behind(rng, top), rng.uniform(0.35, 0.95) * np.pi
    return lambda x: 1 - 2 * np.cos(angle) * x / radius + (x / radius) ** 2


def two_powers(rng, top):
    a, pole = behind(rng, top), beyond(rng, top)
    g, h, share = rng.uniform([-0.9, 0.5, 0.1], [1.5, 3, 0.9])
    return lambda x: share * (1 + x / a) ** g + (1 - share) * (1 - x / pole) ** -h


def complex_pair(rng, top):
    quadratic, pole = pair(rng, top), beyond(rng, top)
    g, h, share = rng.uniform([-0.5, 1, 0.05], [0.9, 3, 0.7])
    return lambda x: (share * quadratic(x) ** g + 1 - share) * (1 - x / pole) ** -h


def powers_and_logarithm(rng, top):
    a, pole = 1 / rng.uniform(0.3, 3), top * rng.uniform(1.3, 3)
    g, h, size = rng.uniform([-0.9, 0.5, 0], [0.6, 3, 0.2])
    return lambda x: (1 + x / a) ** g + (1 - x / pole) ** -h + size * x * np.log1p(x / a / 3)


def three_powers(rng, top):
    a, first, second = behind(rng, top), beyond(rng, top), 1.5 * beyond(rng, top)
    g, h, m = rng.uniform([-0.5, 0.3, 1], [1.7, 2, 4])
    u, v, w = rng.dirichlet([1, 1, 1])
    return lambda x: u * (1 + x / a) ** g + v * (1 - x / first) ** -h + w * (1 - x / second) ** -m


def logarithms(rng, top):
    a, end, pole = behind(rng, top), beyond(rng, top), beyond(rng, top)
    u, v, m = *rng.uniform(0.1, 1, 2), int(rng.integers(1, 4))
    return lambda x: (1 + u * np.log1p(x / a)) / (1 - x / pole) ** m - v * np.log1p(-x / end)


def cut_and_pair(rng, top):
    a, quadratic, pole = behind(rng, top), pair(rng, top), beyond(rng, top)
    g, h, size = rng.uniform([-0.5, -0.5, 0.1], [0.9, 0.5, 1])
    return lambda x: (1 + x / a) ** g / (1 - x / pole) ** 2 + size * quadratic(x) ** h


def essential(rng, top):
    a, pole = behind(rng, top), 1.3 * beyond(rng, top)
    g, size = rng.uniform([0.2, 0.2], [0.8, 1])
    return lambda x: np.exp(size * x / (pole - x)) + (1 + x / a) ** g


def two_cuts(rng, top):
    a, c, pole = behind(rng, top), 2 * behind(rng, top), beyond(rng, top)
    g, h, m, size = rng.uniform([0.2, -0.7, 0.5, 0.1], [1.6, 0.7, 3, 1])
    return lambda x: (1 + x / a) ** g + (1 + x / c) ** h + size * (1 - x / pole) ** -m


def complex_logarithm(rng, top):
    quadratic, pole = pair(rng, top), beyond(rng, top)
    h, size = rng.uniform([1, 0.05], [3, 0.5])
    return lambda x: (1 - x / pole) ** -h + size * np.log(quadratic(x))


def nested_root(rng, top):
    a, pole = behind(rng, top), beyond(rng, top)
    g, h = rng.uniform([-1.5, 0.5], [1.5, 2.5])
    return lambda x: (1 + np.sqrt(1 + x / a)) ** g * (1 - x / pole) ** -h


def cut_and_two_poles(rng, top):
    a, first, second = behind(rng, top), beyond(rng, top), 2 * beyond(rng, top)
    g, u, v = rng.uniform([0.3, 0.05, 0.1], [1.5, 0.5, 1])
    return lambda x: u * (1 + x / a) ** g + v / (1 - x / first) + (1 - x / second) ** -3


def formula(family, rng, d, top):
    g = family(rng, top)

    def z(x):
        return 1 + x * g(x) / g(0.0)

    return hscore.Formula(z).taylor(MOST + HIDDEN, 1.0), z(top)


def theory(closure, rng, d, top):
    return solved(closure, d, top)[rng.choice(["virial", "compressibility"])]


TUNING = {
    "two powers": partial(formula, two_powers),
    "complex pair": partial(formula, complex_pair),
    "powers and a logarithm": partial(formula, powers_and_logarithm),
    "Percus-Yevick": partial(theory, "Percus-Yevick"),
    "hypernetted chain": partial(theory, "hypernetted chain"),
}
VALIDATION = {
    "three powers": partial(formula, three_powers),
    "logarithms": partial(formula, logarithms),
    "cut and complex pair": partial(formula, cut_and_pair),
    "essential singularity": partial(formula, essential),
    "halfway closure": partial(theory, "halfway closure"),
}
HELD_OUT = {
    "two cuts": partial(formula, two_cuts),
    "complex logarithm": partial(formula, complex_logarithm),
    "nested root": partial(formula, nested_root),
    "cut and two poles": partial(formula, cut_and_two_poles),
    "quarter closure": partial(theory, "quarter closure"),
}


@attrs.frozen
class Trial:
    """A series, with its true Z at the top of the fluid and its next reduced coefficients."""

    family: str
    series: hscore.VirialSeries
    z: float
    hidden: np.ndarray


def trials(families, dimensions, each, seed):
    """`each` series of every family. Every other one has noise that grows with order, from b_5."""
    rng = np.random.default_rng(seed)
    for name, family in families.items():
        for index in range(each):
            d, terms = int(rng.choice(dimensions)), int(rng.integers(FEWEST, MOST + 1))
            reduced, z = family(rng, d, hscore.fluid_range(d) * 2 ** (d - 1))
            b, steps = convert(reduced[:terms], d, "reduced", "b"), np.arange(terms) - 4
            relative = np.minimum(10 ** rng.uniform(-8, -4) * rng.uniform(1.5, 4) ** steps, 0.3)
            std = abs(b) * relative * (steps >= 0) * (index % 2)
            series = hscore.VirialSeries(d, b + std * rng.standard_normal(terms), std)
            yield Trial(name, series, z, reduced[terms : terms + HIDDEN])


def tuning_set():
    return trials(TUNING, TUNING_DIMENSIONS, each=160, seed=1)


def validation_set():
    """The tuning families in the other dimensions, and other families in all."""
    yield from trials(TUNING, sorted({*DIMENSIONS} - {*TUNING_DIMENSIONS}), each=80, seed=2)
    yield from trials(VALIDATION, DIMENSIONS, each=120, seed=3)


def held_out_set():
    return trials(HELD_OUT, DIMENSIONS, each=140, seed=4)
