"""The Numba peers for `placement` on a ring. Its coordinates do not interact, but for the error."""

from functools import partial

import numpy as np
from numba import njit
from work import AGENTS, Array, Peer, Work

LANES = 32
THIRD = 1 / 3

# Twice the weights, and then the anchors, the start and the optimum, coordinate by coordinate.
Points = tuple[Array, Array, Array, Array]


@njit(fastmath=True)
def one_by_one(points: Points, steps: Array, momenta: Array, iterations: int) -> Array:
    """Each run on its own, vectorised over the agents."""
    pull, anchor, start, optimum = points
    dim, n = start.shape
    least = np.full(len(steps), np.inf)
    mixed_u, mixed_s = np.empty(n), np.empty(n)
    for run in range(len(steps)):
        step, momentum = steps[run], momenta[run]
        x, u = start.copy(), start.copy()
        move, s = np.zeros((dim, n)), np.zeros((dim, n))
        for _ in range(iterations):
            error = 0.0
            for c in range(dim):
                for i in range(1, n - 1):
                    mixed_u[i] = (u[c, i - 1] + u[c, i] + u[c, i + 1]) * THIRD
                    mixed_s[i] = (s[c, i - 1] + s[c, i] + s[c, i + 1]) * THIRD
                for i in (0, n - 1):
                    mixed_u[i] = (u[c, i - 1] + u[c, i] + u[c, i + 1 - n]) * THIRD
                    mixed_s[i] = (s[c, i - 1] + s[c, i] + s[c, i + 1 - n]) * THIRD
                for i in range(n):
                    gradient = pull[i] * (x[c, i] - anchor[c, i]) + 2 * (x[c, i] - u[c, i]) + s[c, i]
                    change = momentum * move[c, i] - step * gradient
                    after = x[c, i] + change
                    s[c, i] = mixed_s[i] + 2 * (mixed_u[i] - u[c, i])
                    x[c, i], move[c, i], u[c, i] = after, change, mixed_u[i] + change
                    error += (after - optimum[c, i]) ** 2
            least[run] = min(least[run], error / n)
    return least


@njit(fastmath=True)
def side_by_side(points: Points, steps: Array, momenta: Array, iterations: int) -> Array:
    """Vectorised over a block of runs."""
    pull, anchor, start, optimum = points
    dim, n = start.shape
    least = np.full(len(steps), np.inf)
    x, move = np.empty((dim, n, LANES)), np.empty((dim, n, LANES))
    # A row holds the lanes of u, and then those of s.
    sent, mixed = np.empty((dim, n, 2 * LANES)), np.empty((n, 2 * LANES))
    error = np.empty(LANES)
    for first in range(0, len(steps), LANES):
        step, momentum = steps[first : first + LANES].copy(), momenta[first : first + LANES].copy()
        move[:], sent[:] = 0.0, 0.0
        for c in range(dim):
            for i in range(n):
                x[c, i], sent[c, i, :LANES] = start[c, i], start[c, i]
        for _ in range(iterations):
            error[:] = 0.0
            for c in range(dim):
                for i in range(n):
                    left, right = (i + n - 1) % n, (i + 1) % n
                    for k in range(2 * LANES):
                        mixed[i, k] = (sent[c, left, k] + sent[c, i, k] + sent[c, right, k]) * THIRD
                for i in range(n):
                    weight, point, best = pull[i], anchor[c, i], optimum[c, i]
                    for k in range(LANES):
                        here, u = x[c, i, k], sent[c, i, k]
                        gradient = weight * (here - point) + 2 * (here - u) + sent[c, i, LANES + k]
                        change = momentum[k] * move[c, i, k] - step[k] * gradient
                        x[c, i, k], move[c, i, k] = here + change, change
                        sent[c, i, k] = mixed[i, k] + change
                        sent[c, i, LANES + k] = mixed[i, LANES + k] + 2 * (mixed[i, k] - u)
                        error[k] += (here + change - best) ** 2
            for k in range(LANES):
                least[first + k] = min(least[first + k], error[k] / n)
    return least


def placement_peers(work: Work) -> dict[str, Peer]:
    """Both loops, compiled before they are timed."""
    anchor, start = (np.concatenate([work.columns[f"{name}_{c}"] for c in "12"]) for name in ("r", "x0"))
    optimum = work.optima.reshape(AGENTS, 2).T.copy()
    arguments = (2 * work.columns["weight"][0], anchor, start, optimum), work.steps, work.momenta
    peers: dict[str, Peer] = {}
    for name, loop in (("Numba, run by run", one_by_one), ("Numba, across runs", side_by_side)):
        loop(*arguments, 0)
        peers[name] = partial(loop, *arguments, work.iterations)
    return peers
