"""Virial series and true Z of integral-equation theories, with no approximant involved.

The indirect correlation γ = h - c obeys γ = ρ c * h, and a closure gives the cavity function
y(γ), with c = y - 1 - γ outside the core and -1 - γ inside. The series comes from expanding
these in density, and Z from iterating them at that density. Both use one quadrature, so the series
is that of the computed Z even where the quadrature is not exact. Density is x = B_2 ρ.
"""

import math
from functools import cache

import numpy as np
from scipy.special import jv, roots_legendre

# Each closure is y = 1 + (exp(a γ) - 1)/a, for this a.
CLOSURES = {
    "Percus-Yevick": 0.0,
    "hypernetted chain": 1.0,
    "halfway closure": 0.5,
    "quarter closure": 0.25,
}
ORDERS = 20
CUTOFF, REACH = 60, 8  # in wave number and in distance, in diameters


def gauss(nodes, panels, length):
    x, weights = roots_legendre(nodes)
    width = length / panels
    points = width * (np.arange(panels)[:, None] + (x + 1) / 2)
    return points.ravel(), np.tile(weights * width / 2, panels)


class Theory:
    def __init__(self, closure, d):
        self.a, self.d = CLOSURES[closure], d
        reach = REACH if self.a else 1
        r, dr = gauss(40, reach, reach)
        k, dk = gauss(40, CUTOFF // 3, CUTOFF)
        r, dr = np.append(r, 1.0), np.append(dr, 0.0)  # the last point is contact
        kr = k[:, None] * r
        kernel = math.gamma(d / 2) * (2 / kr) ** (d / 2 - 1) * jv(d / 2 - 1, kr)
        smooth_cutoff = np.exp(-36 * (k / CUTOFF) ** 8)
        self.outside, self.volume = r > 1, 2 * d * dr * r ** (d - 1)
        self.forward = kernel * self.volume
        self.backward = kernel.T * smooth_cutoff * dk * k ** (d - 1)
        self.backward /= 2 ** (d - 1) * d * math.gamma(d / 2) ** 2

    def series(self):
        """B_n/B_2^(n-1) from n = 1, by each route."""
        direct, indirect_k = -1.0 * ~self.outside, 0.0
        gamma, exponential = [0 * direct], [1 + 0 * direct]
        c_k, h_k, virial, compressibility = [], [], [1.0, 1.0], [1.0, 1.0]
        for n in range(1, ORDERS - 1):
            c_k.append(self.forward @ direct)
            h_k.append(c_k[-1] + indirect_k)
            indirect_k = np.einsum("jk,jk->k", c_k, h_k[::-1])
            gamma.append(self.backward @ indirect_k)
            y = sum(j * gamma[j] * exponential[n - j] for j in range(1, n + 1)) / n
            exponential.append(self.a * y)
            direct = self.outside * y - gamma[n]
            virial.append(y[-1])
            compressibility.append(-self.volume @ direct / (n + 2))
        return {"virial": np.array(virial), "compressibility": np.array(compressibility)}

    def cavity(self, gamma):
        return 1 + (np.expm1(self.a * gamma) / self.a if self.a else gamma)

    def direct(self, gamma):
        return self.outside * self.cavity(gamma) - 1 - gamma

    def solve(self, x, guess):
        """γ at density x, by Newton's method."""
        gamma = guess
        for _ in range(30):
            c_k = x * self.forward @ self.direct(gamma)
            miss = self.backward @ (c_k**2 / (1 - c_k)) / x - gamma
            response = (self.backward * (1 / (1 - c_k) ** 2 - 1)) @ self.forward
            jacobian = response * (self.outside * np.exp(self.a * gamma * self.outside) - 1)
            step = np.linalg.solve(np.eye(len(gamma)) - jacobian, miss)
            gamma = gamma + step
            if abs(step).max() < 1e-7 and c_k.max() < 1:  # the next step would be its square
                return gamma
        raise ArithmeticError(f"no solution at d = {self.d}, x = {x}")

    def z(self, x):
        """Z at density x, by each route."""
        densities, weights = gauss(24, 1, x)
        gamma, last, stiffness = np.zeros(len(self.volume)), 1.0, []
        for density in densities:
            gamma, last = self.solve(density, gamma * density / last), density
            stiffness.append(1 - density * self.volume @ self.direct(gamma))
        contact = self.cavity(self.solve(x, gamma))[-1]
        return {"virial": 1 + x * contact, "compressibility": weights @ stiffness / x}


@cache
def solved(closure, d, x):
    """For each route, the reduced series and Z at density x."""
    theory = Theory(closure, d)
    series, z = theory.series(), theory.z(x)
    return {route: (series[route], z[route]) for route in series}
