"""The peers for the cost wear |x|^2 + (load + u/2) x on a budget, on a ring.

The projection of v is clip(v - level, 0, upper), at the level where that sums to the total. Newton's method
finds the level from the one of the iteration before, and halves a bracket where its step would leave that.
With this cost, s is u/2 throughout, but the peers track it as DAGT-HB does.
"""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numba import njit
from with_jax import Mix, jax_peer
from work import Array, Peer, Work

THIRD = 1 / 3
LANES = 32

# The sum may miss the total by this part of it.
TOLERANCE = 1e-13

# Every level lies between minus this and this.
FAR = 100.0

# Twice the wear, the load, the upper bounds, the totals, and the optimum.
Fleet = tuple[Array, Array, Array, Array, Array]


@njit(fastmath=True, inline="always")
def newton(level: float, excess: float, free: float, low: float, high: float) -> tuple[float, float, float]:
    """The next level and its bracket, from the sum's excess and the number of coordinates within bounds."""
    low, high = (level, high) if excess > 0 else (low, level)
    level += excess / max(free, 1.0)
    return (level if free > 0 and low < level < high else (low + high) / 2), low, high


@njit(fastmath=True, error_model="numpy")
def one_by_one(fleet: Fleet, steps: Array, momenta: Array, iterations: int) -> Array:
    """Each run on its own, vectorised over the slots."""
    slope, load, upper, total, optimum = fleet
    n, dim = upper.shape
    least = np.full(len(steps), np.inf)
    v, next_u, next_s = np.empty(dim), np.empty((n, dim)), np.empty((n, dim))
    for run in range(len(steps)):
        step, momentum, levels = steps[run], momenta[run], np.zeros(n)
        x, move = start(upper, total), np.zeros((n, dim))
        u, s = x.copy(), x / 2
        for _ in range(iterations):
            error = 0.0
            for i in range(n):
                for c in range(dim):
                    gradient = slope[i] * x[i, c] + load[c] + u[i, c] / 2 + s[i, c]
                    v[c] = x[i, c] - step * gradient + momentum * move[i, c]
                level = levels[i] = level_of(v, upper[i], total[i], levels[i])
                left, right = (i + n - 1) % n, (i + 1) % n
                for c in range(dim):
                    after = min(max(v[c] - level, 0.0), upper[i, c])
                    x[i, c], move[i, c] = after, after - x[i, c]
                    error += (after - optimum[i, c]) ** 2
                for c in range(dim):
                    next_u[i, c] = (u[left, c] + u[i, c] + u[right, c]) * THIRD + move[i, c]
                for c in range(dim):
                    next_s[i, c] = (s[left, c] + s[i, c] + s[right, c]) * THIRD + move[i, c] / 2
            u, s, next_u, next_s = next_u, next_s, u, s
            least[run] = min(least[run], error / n)
    return least


@njit(fastmath=True, error_model="numpy", inline="always")
def level_of(v: Array, upper: Array, total: float, level: float) -> float:
    """The level of one agent in one run."""
    low, high = -FAR, FAR
    while True:
        excess, free = -total, 0.0
        for c in range(len(v)):
            lowered = v[c] - level
            clipped = min(max(lowered, 0.0), upper[c])
            excess += clipped
            free += 1.0 if clipped == lowered else 0.0
        if abs(excess) <= TOLERANCE * total:
            return level
        level, low, high = newton(level, excess, free, low, high)


@njit(fastmath=True, error_model="numpy")
def start(upper: Array, total: Array) -> Array:
    """Each agent's projection of 0."""
    x = np.zeros_like(upper)
    for i in range(len(x)):
        x[i] = np.minimum(-level_of(x[i], upper[i], total[i], 0.0), upper[i])
    return x


@njit(fastmath=True, error_model="numpy", inline="always")
def levels_of(v: Array, upper: Array, total: float, levels: Array, room: Array) -> None:
    """The levels of one agent in a block of runs. It goes on until all have been found."""
    excess, free, low, high = room[0], room[1], room[2], room[3]
    for k in range(LANES):
        low[k], high[k] = -FAR, FAR
    while True:
        for k in range(LANES):
            excess[k], free[k] = -total, 0.0
        for c in range(len(v)):
            bound = upper[c]
            for k in range(LANES):
                lowered = v[c, k] - levels[k]
                clipped = min(max(lowered, 0.0), bound)
                excess[k] += clipped
                free[k] += 1.0 if clipped == lowered else 0.0
        is_done = True
        for k in range(LANES):
            if abs(excess[k]) > TOLERANCE * total:
                is_done = False
                levels[k], low[k], high[k] = newton(levels[k], excess[k], free[k], low[k], high[k])
        if is_done:
            return


@njit(fastmath=True, error_model="numpy")
def side_by_side(fleet: Fleet, steps: Array, momenta: Array, iterations: int) -> Array:
    """Vectorised over exactly one block of runs."""
    slope, load, upper, total, optimum = fleet
    n, dim = upper.shape
    least, error, levels = np.full(LANES, np.inf), np.empty(LANES), np.zeros((n, LANES))
    v, room = np.empty((dim, LANES)), np.empty((4, LANES))
    x = start(upper, total).repeat(LANES).reshape(n, dim, LANES)
    move, u, s, next_u, next_s = np.zeros_like(x), x.copy(), x / 2, np.empty_like(x), np.empty_like(x)
    for _ in range(iterations):
        error[:] = 0.0
        for i in range(n):
            for c in range(dim):
                a, b = slope[i], load[c]
                for k in range(LANES):
                    gradient = a * x[i, c, k] + b + u[i, c, k] / 2 + s[i, c, k]
                    v[c, k] = x[i, c, k] - steps[k] * gradient + momenta[k] * move[i, c, k]
            levels_of(v, upper[i], total[i], levels[i], room)
            left, right = (i + n - 1) % n, (i + 1) % n
            for c in range(dim):
                bound, best = upper[i, c], optimum[i, c]
                for k in range(LANES):
                    after = min(max(v[c, k] - levels[i, k], 0.0), bound)
                    x[i, c, k], move[i, c, k] = after, after - x[i, c, k]
                    error[k] += (after - best) ** 2
                for k in range(LANES):
                    next_u[i, c, k] = (u[left, c, k] + u[i, c, k] + u[right, c, k]) * THIRD + move[i, c, k]
                for k in range(LANES):
                    next_s[i, c, k] = (s[left, c, k] + s[i, c, k] + s[right, c, k]) * THIRD + move[
                        i, c, k
                    ] / 2
        u, s, next_u, next_s = next_u, next_s, u, s
        for k in range(LANES):
            least[k] = min(least[k], error[k] / n)
    return least


def fleet_of(work: Work) -> Fleet:
    """The data of the work."""
    arrays = work.arrays
    optimum = work.optima.reshape(work.agents, -1)
    return 2 * arrays["wear"], arrays["load"], arrays["upper"], arrays["total"], optimum


def solve(work: Work, mix: Mix, step: Any, momentum: Any) -> Any:
    """The same in JAX. The axes are the agent, the slot and the run."""
    slope, load, upper, total, optimum = fleet_of(work)
    x0 = jnp.repeat(start(upper, total)[:, :, None], len(step), axis=2)
    slope, total = slope[:, None, None], total[:, None, None]
    load, upper, optimum = load[:, None], upper[:, :, None], optimum[:, :, None]

    def levels(v: Any, level: Any) -> Any:
        def at(level: Any, low: Any, high: Any) -> tuple[Any, ...]:
            clipped = jnp.clip(v - level, 0, upper)
            free = (clipped == v - level).sum(axis=1, keepdims=True)
            return level, low, high, clipped.sum(axis=1, keepdims=True) - total, free

        def improve(state: tuple[Any, ...]) -> tuple[Any, ...]:
            level, low, high, excess, free = state
            low, high = jnp.where(excess > 0, level, low), jnp.where(excess > 0, high, level)
            moved = level + excess / free
            moved = jnp.where((low < moved) & (moved < high), moved, (low + high) / 2)
            return at(jnp.where(abs(excess) > TOLERANCE * total, moved, level), low, high)

        first = at(level, jnp.full_like(level, -FAR), jnp.full_like(level, FAR))
        return jax.lax.while_loop(lambda state: (abs(state[3]) > TOLERANCE * total).any(), improve, first)[0]

    def iterate(_: int, state: tuple[Any, ...]) -> tuple[Any, ...]:
        x, move, u, s, level, least = state
        v = x - step * (slope * x + load + u / 2 + s) + momentum * move
        level = levels(v, level)
        after = jnp.clip(v - level, 0, upper)
        move = after - x
        error = ((after - optimum) ** 2).sum(axis=(0, 1)) / work.agents
        return after, move, mix(u) + move, mix(s) + move / 2, level, jnp.minimum(least, error)

    first = x0, jnp.zeros_like(x0), x0, x0 / 2, jnp.zeros_like(x0[:, :1]), jnp.full(len(step), jnp.inf)
    return jax.lax.fori_loop(0, work.iterations, iterate, first)[-1]


def charging_peers(work: Work) -> dict[str, Peer]:
    """Those that apply, compiled before they are timed."""
    arguments = fleet_of(work), work.steps, work.momenta
    loops = {"Numba, run by run": one_by_one}
    if len(work.steps) == LANES:
        loops["Numba, across runs"] = side_by_side
    peers = {"JAX": jax_peer(solve, work)}
    for name, loop in loops.items():
        loop(*arguments, 0)
        peers[name] = partial(loop, *arguments, work.iterations)
    return peers
