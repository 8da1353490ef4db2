"""The peers for the cost (x - r)^2 + 0.3 cos(x - u) with phi = sin(x), on a ring.

Each sine and cosine is computed once, and kept for the next iteration.
"""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numba import njit
from with_jax import Mix, jax_peer
from work import AGENTS, Array, Peer, Work

THIRD = 1 / 3


@njit(fastmath=True)
def one_by_one(r: Array, optimum: Array, steps: Array, momenta: Array, iterations: int) -> Array:
    """Each run on its own. Its time is that of the C library's sines, which take one number at a time."""
    n = len(r)
    least = np.full(len(steps), np.inf)
    mixed_u, mixed_s = np.empty(n), np.empty(n)
    for run in range(len(steps)):
        step, momentum = steps[run], momenta[run]
        x, move, u, s = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
        phi, slope, pull = np.zeros(n), np.ones(n), np.zeros(n)
        for _ in range(iterations):
            for i in range(1, n - 1):
                mixed_u[i] = (u[i - 1] + u[i] + u[i + 1]) * THIRD
                mixed_s[i] = (s[i - 1] + s[i] + s[i + 1]) * THIRD
            for i in (0, n - 1):
                mixed_u[i] = (u[i - 1] + u[i] + u[i + 1 - n]) * THIRD
                mixed_s[i] = (s[i - 1] + s[i] + s[i + 1 - n]) * THIRD
            error = 0.0
            for i in range(n):
                move[i] = momentum * move[i] - step * (2 * (x[i] - r[i]) - pull[i] + slope[i] * s[i])
                after = x[i] + move[i]
                next_phi, slope[i] = np.sin(after), np.cos(after)
                u[i] = mixed_u[i] + next_phi - phi[i]
                next_pull = 0.3 * np.sin(after - u[i])
                s[i] = mixed_s[i] + next_pull - pull[i]
                x[i], phi[i], pull[i] = after, next_phi, next_pull
                error += (after - optimum[i]) ** 2
            least[run] = min(least[run], error / n)
    return least


def solve(work: Work, mix: Mix, step: Any, momentum: Any) -> Any:
    """The same in JAX."""
    r, optimum = work.columns["r"].T, work.optima.T

    def iterate(_: int, state: tuple[Any, ...]) -> tuple[Any, ...]:
        x, move, phi, pull, u, s, least = state
        move = momentum * move - step * (2 * (x - r) - pull + jnp.cos(x) * s)
        x = x + move
        next_phi = jnp.sin(x)
        u = mix(u) + next_phi - phi
        next_pull = 0.3 * jnp.sin(x - u)
        s = mix(s) + next_pull - pull
        error = ((x - optimum) ** 2).mean(axis=0)
        return x, move, next_phi, next_pull, u, s, jnp.minimum(least, error)

    first = *[jnp.zeros((AGENTS, len(step)))] * 6, jnp.full(len(step), jnp.inf)
    return jax.lax.fori_loop(0, work.iterations, iterate, first)[-1]


def trigonometric_peers(work: Work) -> dict[str, Peer]:
    """Both, compiled before they are timed."""
    loop = partial(one_by_one, work.columns["r"][0], work.optima[0], work.steps, work.momenta)
    loop(0)
    return {"Numba": partial(loop, work.iterations), "JAX": jax_peer(solve, work)}
