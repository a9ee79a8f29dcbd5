"""Independent high-precision references, which share no code with hscore."""

import mpmath as mp


def baxter_series(d, count):
    """Exact Percus-Yevick b_1..b_count by each route, for odd d.

    Projected on a line, h is an even polynomial H inside the core, and Baxter's factor Q obeys
    H(x) = Q(x) + ρ ∫ Q(s) H(x - s) ds, with a zero of order (d - 1)/2 at x = 1.
    """
    half = d // 2
    volume = (mp.pi / 4) ** (mp.mpf(d) / 2) / mp.gamma(1 + mp.mpf(d) / 2)
    at_one = mp.matrix([[mp.ff(j, i) for j in range(d)] for i in range(half)])
    free = mp.matrix([[at_one[i, 2 * j] for j in range(half)] for i in range(half)]) ** -1
    h, moments, contact = [], [], []
    for n in range(count):
        q = [mp.mpf(0)] * d
        for j in range(0, d, 2):
            for i in range(j + 1):
                overlap = mp.fsum(h[m][j] * moments[n - 1 - m][j - i] for m in range(n))
                q[i] -= mp.binomial(j, i) * (-1) ** (j - i) * overlap / volume
        new = [mp.mpf(0)] * d
        new[-1] = 0 if n else -((-mp.pi) ** half) / mp.factorial(half)
        new[:-1:2] = -free * at_one * (mp.matrix(q) + mp.matrix(new))
        h.append(new)
        moments.append([mp.fsum((q[i] + new[i]) / (i + j + 1) for i in range(d)) for j in range(d)])
        contact.append(mp.fsum(mp.ff(i, half) * (q[i] + new[i]) for i in range(d)))
    root = [1] + [-moment[0] / volume for moment in moments]
    return {
        "virial": [1] + [2 ** (d - 1) * value / contact[0] for value in contact[:-1]],
        "compressibility": [mp.fdot(root[:n], root[:n][::-1]) / n for n in range(1, count + 1)],
    }


def exact(values):
    return [mp.mpf(float(value)) for value in values]


def polynomial(coefficients, x):
    return mp.fsum(c * x**j for j, c in enumerate(coefficients))


def times(a, b, count):
    a, b = ([*c, *[0] * count] for c in (a, b))
    return [mp.fdot(a[: n + 1], b[n::-1]) for n in range(count)]


def rescaled(b, k):
    return times(b, [mp.binomial(k, j) * (-1) ** j for j in range(len(b))], len(b))


def pade(b, num, den):
    p, q = mp.pade(exact(b), num, den)
    return lambda x: polynomial(p, x) / polynomial(q, x)


def branch_point(b, order, k):
    """Eq. (8) of Santos & López de Haro (2009), as printed."""
    t, m = rescaled([0, *exact(b)[1:]], k), 2 * order + 2
    a1 = -t[m + 1] / t[m]
    a2 = (2 * order + 5) * a1**2 - (2 * order + 4) * t[m + 2] / t[m]

    def root(x):
        return (1 + 2 * a1 * x + a2 * x * x) ** (order + mp.mpf(0.5))

    s = mp.taylor(root, 0, m)
    amplitude = -s[m] / t[m]
    c = [amplitude * t[j] + s[j] for j in range(m)]
    return lambda x: 1 + (polynomial(c, x) - root(x)) / (amplitude * (1 - x) ** k)


def alexanian_coefficients(reduced):
    """C_2, C_3, ... from Σ (n - 1) B_n x^n = Σ C_k z^k, the identity behind Appendix A."""
    z = [0, *exact(reduced)]
    rest, power, found = [(n - 1) * c for n, c in enumerate(z)], z, []
    for k in range(2, len(z)):
        power = times(power, z, len(z))
        found.append(rest[k])
        rest = [r - found[-1] * term for r, term in zip(rest, power, strict=True)]
    return found


def alexanian_state(reduced, order, z):
    """B_2 ρ and Z at B_2 P/kT = z, by quadrature of Eq. (2.5)."""
    p, q = mp.pade(alexanian_coefficients(reduced), order, order)

    def integrand(y):
        return polynomial(p, y) / (polynomial(q, y) + y * polynomial(p, y))

    factor = mp.exp(mp.quad(integrand, [0, *(z / 4**j for j in range(8, -1, -1))]))
    return z / factor, factor
