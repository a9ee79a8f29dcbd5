"""Fit approximants to more coefficients than they have parameters, within the errors."""

import numpy as np

from hscore.numerics import Array, derivative
from hscore_differential.approximant import Equations, product_matrix, solve

# A fit that has not settled by then is judged by its χ², like any other.
_ITERATIONS = 5


def _response(equations: Equations, unknowns: Array, count: int) -> Array:
    """The derivative of each power of the equation by each coefficient of F."""
    q_0, q_1, q_2 = product_matrix(equations.polynomials(unknowns)[:3], count)
    differentiate = np.pad(derivative(np.eye(count)).T, [(0, 1), (0, 0)])
    response = q_0 + (q_1 + q_2 @ differentiate) @ differentiate
    return np.asarray(response[:, : count - equations.order])


def adjust(equations: Equations, reduced: Array, errors: Array) -> tuple[Array, Array]:
    """The least shift of the coefficients that lets each equation hold on all of them.

    This is the Gauss-Helmert iteration. The equation is linear in its unknowns and in the
    coefficients, so each step linearises their product, eliminates the unknowns, and takes the
    shortest shift, in standard errors, that meets the remaining conditions.

    Returns the shifted coefficients, and matrices that turn unit normals into the errors that
    they have after the fit.
    """
    count, free = len(reduced), equations.terms - equations.order
    to_f = equations.to_f(count)
    given, f_errors = to_f @ reduced, to_f * errors
    unknowns, shift = equations.match(given), np.zeros((len(given), count, 1))
    for _ in range(_ITERATIONS):
        table = equations.table(given + (f_errors @ shift)[..., 0])
        by_shift = _response(equations, unknowns, count) @ f_errors
        size = abs(table).max(axis=-1, keepdims=True)  # rows grow or fall geometrically
        table, by_shift = table / size, by_shift / size
        unshifted_residual = table @ unknowns[..., None] - by_shift @ shift

        basis, triangle = np.linalg.qr(table[..., 1:], mode="complete")
        absorbed, remaining = np.split(_transposed(basis), [free], axis=1)
        fixed_directions, conditions = np.linalg.qr(_transposed(remaining @ by_shift))
        shift = -fixed_directions @ solve(_transposed(conditions), remaining @ unshifted_residual)
        residual = unshifted_residual + by_shift @ shift
        unknowns[:, 1:] -= solve(triangle[:, :free], absorbed @ residual)[..., 0]
    left_free = np.eye(count) - fixed_directions @ _transposed(fixed_directions)
    return reduced + errors * shift[..., 0], errors[:, None] * left_free


def _transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)
