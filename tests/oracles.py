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
