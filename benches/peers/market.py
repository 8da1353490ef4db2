"""The Numba peers for the Cournot market: compiled loops with no allocation, and with `fastmath`."""

from functools import partial

import numpy as np
from numba import njit
from numpy.typing import NDArray
from work import AGENTS, Array, Peer, Work

OMEGA1 = 200.0
OMEGA2 = 0.01

Indices = NDArray[np.uint32]
Rows = tuple[Indices, Indices, Array]
# The slopes, the intercepts, the start and the optimum, with a row for each seed.
Market = tuple[Array, Array, Array, Array]
RING, COMPLETE, SPARSE = 0, 1, 2
LANES = 32


@njit(fastmath=True)
def one_by_one(
    market: Market, shape: int, rows: Rows, steps: Array, momenta: Array, iterations: int
) -> Array:
    """Each run on its own, vectorised over the agents: the usual way to write it."""
    starts, sources, weights = rows
    seeds, n = market[0].shape
    least = np.full(len(steps), np.inf)
    mixed_u, mixed_s = np.empty(n), np.empty(n)
    for run in range(len(steps)):
        step, momentum, seed = steps[run], momenta[run], run % seeds
        slope, intercept, start, optimum = market[0][seed], market[1][seed], market[2][seed], market[3][seed]
        x, move, u, s = start.copy(), np.zeros(n), n * start, OMEGA2 * start
        for _ in range(iterations):
            if shape == RING:
                for i in range(1, n - 1):
                    mixed_u[i] = (u[i - 1] + u[i] + u[i + 1]) / 3
                    mixed_s[i] = (s[i - 1] + s[i] + s[i + 1]) / 3
                for i in (0, n - 1):
                    mixed_u[i] = (u[i - 1] + u[i] + u[i + 1 - n]) / 3
                    mixed_s[i] = (s[i - 1] + s[i] + s[i + 1 - n]) / 3
            elif shape == COMPLETE:
                mixed_u[:], mixed_s[:] = u.mean(), s.mean()
            else:
                for i in range(n):
                    sum_u = sum_s = 0.0
                    for k in range(starts[i], starts[i + 1]):
                        sum_u += weights[k] * u[sources[k]]
                        sum_s += weights[k] * s[sources[k]]
                    mixed_u[i], mixed_s[i] = sum_u, sum_s
            error = 0.0
            for i in range(n):
                gradient = slope[i] * x[i] + intercept[i] + OMEGA2 * u[i] + n * s[i]
                move[i] = momentum * move[i] - step * gradient
                x[i] += move[i]
                u[i], s[i] = mixed_u[i] + n * move[i], mixed_s[i] + OMEGA2 * move[i]
                error += (x[i] - optimum[i]) ** 2
            least[run] = min(least[run], error / n)
    return least


@njit(fastmath=True)
def side_by_side(
    market: Market, shape: int, rows: Rows, steps: Array, momenta: Array, iterations: int
) -> Array:
    """Vectorised over a block of runs of one seed."""
    starts, sources, weights = rows
    slope, intercept, start, optimum = market[0][0], market[1][0], market[2][0], market[3][0]
    n = len(start)
    least = np.full(len(steps), np.inf)
    x, move = np.empty((n, LANES)), np.empty((n, LANES))
    # A row holds the lanes of u, and then those of s.
    sent, mixed = np.empty((n, 2 * LANES)), np.empty((n, 2 * LANES))
    error, total = np.empty(LANES), np.empty(2 * LANES)
    for first in range(0, len(steps), LANES):
        step, momentum = steps[first : first + LANES].copy(), momenta[first : first + LANES].copy()
        for i in range(n):
            x[i], move[i], sent[i, :LANES], sent[i, LANES:] = start[i], 0.0, n * start[i], OMEGA2 * start[i]
        for _ in range(iterations):
            total[:] = 0.0
            for i in range(n):
                if shape == RING:
                    left, right = (i + n - 1) % n, (i + 1) % n
                    for c in range(2 * LANES):
                        mixed[i, c] = (sent[left, c] + sent[i, c] + sent[right, c]) / 3
                elif shape == COMPLETE:
                    for c in range(2 * LANES):
                        total[c] += sent[i, c] / n
                else:
                    mixed[i] = 0.0
                    for k in range(starts[i], starts[i + 1]):
                        weight, source = weights[k], sources[k]
                        for c in range(2 * LANES):
                            mixed[i, c] += weight * sent[source, c]
            error[:] = 0.0
            for i in range(n):
                heard = total if shape == COMPLETE else mixed[i]
                a, b, best = slope[i], intercept[i], optimum[i]
                for c in range(LANES):
                    gradient = a * x[i, c] + b + OMEGA2 * sent[i, c] + n * sent[i, LANES + c]
                    change = momentum[c] * move[i, c] - step[c] * gradient
                    after = x[i, c] + change
                    x[i, c], move[i, c] = after, change
                    sent[i, c], sent[i, LANES + c] = heard[c] + n * change, heard[LANES + c] + OMEGA2 * change
                    error[c] += (after - best) ** 2
            for c in range(LANES):
                least[first + c] = min(least[first + c], error[c] / n)
    return least


def market_of(work: Work) -> Market:
    """The data of the work, as the loops take it."""
    columns = work.columns
    return 2 * columns["kappa"], columns["theta"] - OMEGA1, columns["x0"], work.optima


def market_peers(work: Work) -> dict[str, Peer]:
    """The loops that apply, compiled before they are timed."""
    receivers, sources = np.nonzero(work.weights)
    starts = np.searchsorted(receivers, np.arange(AGENTS + 1))
    rows = starts.astype(np.uint32), sources.astype(np.uint32), work.weights[receivers, sources]
    shape = {"ring": RING, "complete": COMPLETE}.get(work.topology, SPARSE)
    market = market_of(work)
    arguments = market, shape, rows, work.steps, work.momenta
    loops = {"Numba, run by run": one_by_one}
    if len(work.optima) == 1 and len(work.steps) % LANES == 0:
        loops["Numba, across runs"] = side_by_side
    for loop in loops.values():
        loop(*arguments, 0)
    return {name: partial(loop, *arguments, work.iterations) for name, loop in loops.items()}
