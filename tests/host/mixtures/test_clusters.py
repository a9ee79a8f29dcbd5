"""The exact coefficients of mixtures, against closed forms and direct integration."""

import itertools

import mpmath
import numpy as np
import pytest

import hscore
from hscore._mixtures import clusters


def triplet(sizes, d):
    """B_ijk as a radial integral of the overlap of two balls; a sphere has the volume σ^d."""
    i, j, k = map(mpmath.mpf, sizes)
    a, b, c = i + j, i + k, j + k

    def cap(radius, plane):
        half = mpmath.mpf(d + 1) / 2
        return radius**d * mpmath.betainc(half, half, 0, (1 - plane / radius) / 2, regularized=True)

    def shell(r):
        plane = (r * r + a * a - b * b) / (2 * r)
        return d * r ** (d - 1) * mpmath.re(cap(a, plane) + cap(b, r - plane))

    inner = abs(a - b)
    return float(inner**d * min(a, b) ** d + mpmath.quad(shell, [inner, c])) / 3


@pytest.mark.parametrize("d", [1, 2, 4, 5, 9])
def test_a_ternary_against_integration(d):
    sizes, x = np.array([1, 0.45, 0.02]), np.array([0.01, 0.19, 0.8])
    known = {
        trio: triplet(sizes[list(trio)], d)
        for trio in itertools.combinations_with_replacement(range(3), 3)
    }
    pairs = list(itertools.product(range(3), repeat=2))
    expected = [sum(x[j] * x[k] * known[*sorted((i, j, k))] for j, k in pairs) for i in range(3)]
    assert clusters.partner_sums(sizes, x, d)[1] == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("d", range(1, 10))
def test_one_component_is_the_catalog(d):
    assert clusters.one_component(d) == pytest.approx(hscore.virial_series(d).b[1:3], rel=1e-13)


def test_a_thousand_sizes_of_spheres_have_the_closed_form():
    sizes = np.geomspace(1e-4, 1, 1000)
    x = sizes**-3 / np.sum(sizes**-3)
    m1, m2, m3 = (x @ sizes**k for k in (1, 2, 3))
    mix = hscore.mixture("carnahan-starling", 3, diameters=sizes, fractions=x)
    assert mix.b2 == pytest.approx(1 + 3 * m1 * m2 / m3, rel=1e-12)
    assert mix.b3 == pytest.approx(1 + 6 * m1 * m2 / m3 + 3 * m2**3 / m3**2, rel=1e-12)


@pytest.mark.parametrize("d", [2, 4, 9])
def test_interpolation_agrees_with_every_triplet(d):
    sizes = np.random.default_rng(d).permutation(np.geomspace(0.1, 1, 100))
    x = sizes**-d / np.sum(sizes**-d)
    direct = clusters._direct_sums(sizes, x, d)
    assert clusters.partner_sums(sizes, x, d) == pytest.approx(direct, rel=1e-12, abs=0)
