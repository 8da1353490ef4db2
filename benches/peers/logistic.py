"""The peers for a logistic loss with 0.05 |x|^2 + 0.5 |x - u|^2, on a ring.

The labels are multiplied into the rows of the matrix beforehand.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numba import njit
from with_jax import Mix, jax_peer
from work import Array, Peer, Work

THIRD = 1 / 3

# Writes the gradient of one agent's loss, from its matrix and its x. The third array is room for the rows.
Gradient = Callable[[Array, Array, Array, Array], None]


@njit(fastmath=True)
def row_by_row(matrix: Array, x: Array, _: Array, gradient: Array) -> None:
    """Both products are made on a row while it is in the nearest cache."""
    rows, dim = matrix.shape
    gradient[:] = 0.0
    for row in range(rows):
        margin = 0.0
        for c in range(dim):
            margin += matrix[row, c] * x[c]
        weight = (-1 / rows) / (1 + np.exp(margin))
        for c in range(dim):
            gradient[c] += weight * matrix[row, c]


@njit(fastmath=True)
def with_blas(matrix: Array, x: Array, weights: Array, gradient: Array) -> None:
    """Both products are calls to BLAS."""
    np.dot(matrix, x, weights)
    for row in range(len(weights)):
        weights[row] = (-1 / len(weights)) / (1 + np.exp(weights[row]))
    np.dot(weights, matrix, gradient)


@njit(fastmath=True)
def one_by_one(
    of_loss: Gradient, matrices: Array, optimum: Array, steps: Array, momenta: Array, iterations: int
) -> Array:
    """Each run on its own, vectorised over the coordinates."""
    n, rows, dim = matrices.shape
    least = np.full(len(steps), np.inf)
    room, gradient = np.empty(rows), np.empty(dim)
    for run in range(len(steps)):
        step, momentum = steps[run], momenta[run]
        x, move, u, s = np.zeros((n, dim)), np.zeros((n, dim)), np.zeros((n, dim)), np.zeros((n, dim))
        next_u, next_s = np.empty((n, dim)), np.empty((n, dim))
        for _ in range(iterations):
            error = 0.0
            for i in range(n):
                of_loss(matrices[i], x[i], room, gradient)
                left, right = (i + n - 1) % n, (i + 1) % n
                for c in range(dim):
                    whole = gradient[c] + 1.1 * x[i, c] - u[i, c] + s[i, c]
                    change = momentum * move[i, c] - step * whole
                    mixed_u = (u[left, c] + u[i, c] + u[right, c]) * THIRD
                    next_s[i, c] = (s[left, c] + s[i, c] + s[right, c]) * THIRD + mixed_u - u[i, c]
                    x[i, c], move[i, c], next_u[i, c] = x[i, c] + change, change, mixed_u + change
                    error += (x[i, c] - optimum[i, c]) ** 2
            u, s, next_u, next_s = next_u, next_s, u, s
            least[run] = min(least[run], error / n)
    return least


def signed_rows(work: Work) -> Array:
    """Each agent's matrix, with each row times its label."""
    return work.arrays["a"] * work.arrays["y"][:, :, None]


def solve(work: Work, mix: Mix, step: Any, momentum: Any) -> Any:
    """The same in JAX. The axes are the agent, the coordinate and the run."""
    matrices = jnp.asarray(signed_rows(work))
    n, rows, dim = matrices.shape
    optimum = work.optima.reshape(n, dim, 1)

    def iterate(_: int, state: tuple[Any, ...]) -> tuple[Any, ...]:
        x, move, u, s, least = state
        weights = (-1 / rows) / (1 + jnp.exp(matrices @ x))
        gradient = jnp.einsum("irc,irk->ick", matrices, weights) + 1.1 * x - u + s
        move = momentum * move - step * gradient
        x = x + move
        mixed_u = mix(u)
        error = ((x - optimum) ** 2).sum(axis=(0, 1)) / n
        return x, move, mixed_u + move, mix(s) + mixed_u - u, jnp.minimum(least, error)

    first = *[jnp.zeros((n, dim, len(step)))] * 4, jnp.full(len(step), jnp.inf)
    return jax.lax.fori_loop(0, work.iterations, iterate, first)[-1]


def logistic_peers(work: Work) -> dict[str, Peer]:
    """All three, compiled before they are timed."""
    arguments = signed_rows(work), work.optima.reshape(work.agents, -1), work.steps, work.momenta
    peers = {"JAX": jax_peer(solve, work)}
    for name, of_loss in (("Numba, row by row", row_by_row), ("Numba, with BLAS", with_blas)):
        one_by_one(of_loss, *arguments, 0)
        peers[name] = partial(one_by_one, of_loss, *arguments, work.iterations)
    return peers
