"""The calculus of the functions of `scipy.special`, which is imported only if a formula uses it.

Each is differentiated in its last argument, `u`; those before it are constants.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special as sp

from hscore._numerics.types import Array
from hscore._tracing.stand_in import Traced

_ERF = 2 / np.sqrt(np.pi)


def _lambertw(u: Any, k: Any = 0, tol: Any = None) -> Any:
    w = sp.lambertw(u, k)
    return w if isinstance(w, Traced) else np.where(w.imag == 0, w.real, np.nan)


# Rewritten in other functions.
COMPOSITES: dict[str, Callable[..., Any]] = {
    "ndtr": lambda u: sp.erfc(-u / np.sqrt(2)) / 2,
    "erfcx": lambda u: np.exp(u * u) * sp.erfc(u),
    "dawsn": lambda u: u * sp.hyp1f1(1, 1.5, -u * u),
    "expit": lambda u: (1 + np.tanh(u / 2)) / 2,
    "logit": lambda u: np.log(u) - np.log1p(-u),
    "exprel": lambda u: sp.hyp1f1(1, 2, u),
    "exp10": lambda u: 10.0**u,
    "xlogy": lambda u, v: u * np.log(v),
    "xlog1py": lambda u, v: u * np.log1p(v),
    "ellipk": lambda u: np.pi / 2 * sp.hyp2f1(0.5, 0.5, 1, u),
    "ellipe": lambda u: np.pi / 2 * sp.hyp2f1(-0.5, 0.5, 1, u),
    "gamma": lambda u: sp.gammasgn(u) * np.exp(sp.gammaln(u)),
    "rgamma": lambda u: 1 / sp.gamma(u),
    "loggamma": sp.gammaln,
    "beta": lambda u, v: sp.gamma(u) * sp.gamma(v) / sp.gamma(u + v),
    "poch": lambda u, v: sp.gamma(u + v) / sp.gamma(u),
    "j0": lambda u: sp.jv(0, u),
    "j1": lambda u: sp.jv(1, u),
    "y0": lambda u: sp.yv(0, u),
    "y1": lambda u: sp.yv(1, u),
    "i0": lambda u: sp.iv(0, u),
    "i1": lambda u: sp.iv(1, u),
    "k0": lambda u: sp.kv(0, u),
    "k1": lambda u: sp.kv(1, u),
}

SLOPES: dict[str, Callable[..., Any]] = {
    "erf": lambda u: _ERF * np.exp(-u * u),
    "erfc": lambda u: -_ERF * np.exp(-u * u),
    "erfi": lambda u: _ERF * np.exp(u * u),
    "expi": lambda u: np.exp(u) / u,
    "exp1": lambda u: -np.exp(-u) / u,
    "spence": lambda u: -sp.hyp2f1(1, 1, 2, 1 - u),
    "gammainc": lambda a, u: u ** (a - 1) * np.exp(-u) / sp.gamma(a),
    "gammaincc": lambda a, u: -(u ** (a - 1)) * np.exp(-u) / sp.gamma(a),
    "betainc": lambda a, b, u: u ** (a - 1) * (1 - u) ** (b - 1) / sp.beta(a, b),
    "gammasgn": lambda u: 0 * u,
    "gammaln": sp.psi,
    "psi": lambda u: sp.zeta(2, u),
    # The slopes of these lead to no simpler function, so they have `DERIVATIVES` as well.
    "_zeta": lambda s, u: -s * sp.zeta(s + 1, u),
    "hyp0f1": lambda c, u: sp.hyp0f1(c + 1, u) / c,
    "hyp1f1": lambda a, c, u: a / c * sp.hyp1f1(a + 1, c + 1, u),
    "hyp2f1": lambda a, b, c, u: a * b / c * sp.hyp2f1(a + 1, b + 1, c + 1, u),
    "jv": lambda v, u: (sp.jv(v - 1, u) - sp.jv(v + 1, u)) / 2,
    "yv": lambda v, u: (sp.yv(v - 1, u) - sp.yv(v + 1, u)) / 2,
    "iv": lambda v, u: (sp.iv(v - 1, u) + sp.iv(v + 1, u)) / 2,
    "kv": lambda v, u: -(sp.kv(v - 1, u) + sp.kv(v + 1, u)) / 2,
    # Here the branch comes first; see `arranged`.
    "_lambertw": lambda k, u: np.exp(-_lambertw(u, k)) / (1 + _lambertw(u, k)),
}


def arranged(name: str, operands: tuple[Any, ...]) -> tuple[Any, ...]:
    """The operands of a call, with the variable last."""
    return (operands[1], operands[0]) if name == "_lambertw" else operands


def evaluate(name: str, *operands: Any) -> Any:
    """The function at `arranged` operands."""
    if name == "_lambertw":
        return _lambertw(*operands[::-1])
    return getattr(sp, name.lstrip("_"))(*operands)


def _factor(n: Array, above: list[Any], below: list[Any]) -> Array:
    """Π (above)_n / Π (below)_n, for n = 0, 1, ... along the last axis."""
    ratios = np.ones(len(n))
    for a, b in zip(above, below, strict=True):
        ratios = ratios * np.where(n > 0, (a + n - 1) / (b + n - 1), 1)
    return np.cumprod(ratios, axis=-1)


def _inverse_factorial(n: Array) -> Array:
    return np.asarray(sp.rgamma(n + 1))


def _bessel(derivative: Callable[..., Any]) -> Callable[..., Array]:
    def terms(n: Array, v: Array, u: Array) -> Array:
        # Past this order 1/n! underflows.
        orders = [derivative(v, u, int(k)) if k < 171 else 0 * v * u for k in n]
        return np.asarray(np.concatenate(orders, axis=-1) * _inverse_factorial(n))

    return terms


# f^(n)(u)/n! for n = 0, 1, ... along the last axis.
DERIVATIVES: dict[str, Callable[..., Array]] = {
    "_zeta": lambda n, s, u: (-1.0) ** n * _factor(n, [s], [1]) * sp.zeta(s + n, u),
    "hyp0f1": lambda n, c, u: (
        _factor(n, [1], [c]) * _inverse_factorial(n) ** 2 * sp.hyp0f1(c + n, u)
    ),
    "hyp1f1": lambda n, a, c, u: (
        _factor(n, [a], [c]) * _inverse_factorial(n) * sp.hyp1f1(a + n, c + n, u)
    ),
    "hyp2f1": lambda n, a, b, c, u: _factor(n, [a, b], [c, 1]) * sp.hyp2f1(a + n, b + n, c + n, u),
    "jv": _bessel(sp.jvp),
    "yv": _bessel(sp.yvp),
    "iv": _bessel(sp.ivp),
    "kv": _bessel(sp.kvp),
}

# What vanishes where each of these is singular. The slopes of the others show it.
GUARDS: dict[str, Callable[..., Any]] = {
    "_zeta": lambda s, u: u.choose(u.value > 0.5, 1, np.sin(np.pi * u)),
    "hyp2f1": lambda a, b, c, u: 1 - u,
    "_lambertw": lambda k, u: (u + np.exp(-1)) * (u if k else 1),
    **dict.fromkeys(["yv", "kv"], lambda v, u: u),
    **dict.fromkeys(["jv", "iv"], lambda v, u: u if np.any(v % 1) else None),
}
