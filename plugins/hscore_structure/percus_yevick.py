"""Percus and Yevick's closure, g = 1 + γ, with its closed forms for rods and spheres.

In both, c is the second derivative of a free energy density Φ of a few weighted densities, so
c(k) = w M wᵀ for any number of sizes (Percus, J. Stat. Phys. 15, 505; Kierlik & Rosinberg,
Phys. Rev. A 42, 3382). No term of that cancels at small k.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from hscore.numerics import Array, Correlations, mean_waves, solve_closure

# Below this η, corrections to g are under 1e-7, which their formulas lose to rounding.
DILUTE = 1e-4


def _rod_weights(k: Array, state: Any) -> tuple[Array, Array]:
    """Φ = -n₀ ln(1 - n₁)."""
    x, void = np.outer(k, state.diameters / 2), 1 - state.eta
    ends, body = mean_waves(1, x)
    weights = np.stack([ends, state.diameters * body], axis=-1)
    return weights, -np.array([[0, 1], [1, state.density / void]]) / void


def _sphere_kernel(state: Any) -> Array:
    """-∂²Φ, where Φ = -n₀ ln(1 - n₃) + n₁n₂/(1 - n₃) + n₂³/[24π (1 - n₃)²]."""
    void = 1 - state.eta
    n0, n1, n2 = (
        state.density / void * one for one in (1, state.moment(1) / 2, math.pi * state.moment(2))
    )
    n22 = n2 / (4 * math.pi)
    n23, n33 = n1 + n2 * n22, n0 + 2 * n1 * n2 + n2 * n2 * n22
    second = np.array([[0, 0, 0, 1], [0, 0, 1, n2], [0, 1, n22, n23], [1, n2, n23, n33]])
    return np.asarray(-second / void)


def _sphere_weights(k: Array, state: Any) -> tuple[Array, Array]:
    radii = state.diameters / 2
    x = np.outer(k, radii)
    shell, ball = mean_waves(3, x)
    squared = x * x
    cosine = shell - squared * ball / 3
    weights = np.empty((4, *x.shape))
    np.add(cosine, 0.5 * squared * shell, out=weights[0])
    np.multiply(radii / 2, shell + cosine, out=weights[1])
    np.multiply(4 * math.pi * radii**2, shell, out=weights[2])
    np.multiply(4 * math.pi / 3 * radii**3, ball, out=weights[3])
    return weights.transpose(1, 2, 0), _sphere_kernel(state)


def separable(k: Array, state: Any) -> tuple[Array, Array] | None:
    weights = {1: _rod_weights, 3: _sphere_weights}.get(state.d)
    return weights(k, state) if weights else None


def _direct(state: Any, k: Array) -> Array:
    parts = separable(k, state)
    assert parts
    weights, kernel = parts
    return np.asarray(weights @ kernel @ weights.swapaxes(1, 2))


def equal_spheres_direct(eta: float, k: Array) -> Array:
    """The same w M wᵀ for one size, multiplied out for speed."""
    y, scale = eta / (1 - eta), -math.pi / 6 / (1 - eta)
    surfaces, volumes = scale * (2 + 3 * y), scale * (1 + 3 * y) ** 2
    shell, ball = mean_waves(3, 0.5 * k)
    direct = (3 * surfaces * shell + 2 * volumes * ball) * shell
    direct += (y * volumes - surfaces / 12 * k * k) * ball * ball
    return direct[:, None, None]


def _rods_direct_in_r(state: Any, r: Array) -> Array:
    void, distances = 1 - state.eta, r[:, None, None]
    common = np.minimum(state.contacts - distances, np.minimum.outer(*[state.diameters] * 2))
    inside = (distances < state.contacts) & ~state.touching(distances)
    return np.where(inside, -(1 + state.density * common / void) / void, 0)


def _spheres_direct_in_r(state: Any, r: Array) -> Array:
    """In terms of the radius, surface and volume of the two spheres' intersection."""
    a, b, distances = state.diameters[:, None] / 2, state.diameters / 2, r[:, None, None]
    # Once one sphere is inside the other, the intersection stops changing.
    x = np.maximum(distances, np.maximum(abs(a - b), 1e-100))
    depth = a + b - x
    caps = depth * (b - a + x) / (2 * x), depth * (a - b + x) / (2 * x)
    volume = math.pi / 3 * (caps[0] ** 2 * (3 * a - caps[0]) + caps[1] ** 2 * (3 * b - caps[1]))
    surface = 2 * math.pi * (a * caps[0] + b * caps[1])
    radius = (a + b) / 2 - x / 4 - (a - b) ** 2 / (4 * x)
    by_count, by_radius, by_surface, by_volume = _sphere_kernel(state)[3]
    direct = by_count + by_radius * radius + by_surface * surface + by_volume * volume
    return np.where((distances < state.contacts) & ~state.touching(distances), direct, 0)


def _equal_rods_radial(eta: float, r: Array) -> Array:
    """The n-th neighbour lies n diameters and n exponential gaps away (Zernike & Prins 1927)."""
    from scipy.special import gammaln, xlogy

    pressure, g = eta / (1 - eta), np.zeros(len(r))
    # By this distance the peaks have long since merged, and g is 1.
    r = np.minimum(r, 50 / (1 - eta) ** 2)
    # Other neighbours are more than ten standard deviations from r.
    spread = math.ceil(10 * (1 - eta) * math.sqrt(eta * r.max(initial=0))) + 20
    for offset in range(-spread, spread + 1):
        n = np.floor(eta * r) + offset
        gaps = pressure * (r - n)
        density = np.exp(xlogy(n - 1, gaps) - gaps - gammaln(n))
        g += np.where((n >= 1) & (r >= n), density, 0)
    return np.asarray(g[:, None, None] / (1 - eta))


def solve(state: Any) -> Correlations:
    void, is_pure = 1 - state.eta, len(state.diameters) == 1
    if state.d == 1:
        return Correlations(
            state,
            partial(_direct, state),
            contact_values=np.full(state.contacts.shape, 1 / void),
            radial=partial(_equal_rods_radial, state.eta) if is_pure else None,
            direct_in_r=partial(_rods_direct_in_r, state),
        )
    if state.d == 3:
        if is_pure:
            direct = partial(equal_spheres_direct, state.eta)
            contact_values = np.array([[(1 + state.eta / 2) / void**2]])
        else:
            direct = partial(_direct, state)
            harmonic = np.outer(state.diameters, state.diameters) / state.contacts
            surface = math.pi * state.density * state.moment(2)
            contact_values = 1 / void + surface * harmonic / (4 * void**2)
        in_r = partial(_spheres_direct_in_r, state)
        return Correlations(state, direct, contact_values=contact_values, direct_in_r=in_r)
    return solve_closure(state, lambda gamma, *_: 1 + gamma)
