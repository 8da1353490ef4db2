"""The NumPy and JAX peers. Both advance a batch of runs at once, sized to stay in the cache."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from work import Array, Work, first_state, iterate

jax.config.update("jax_enable_x64", True)


def mixer(work: Work, xp: Any, dense: bool) -> Callable[[Any], Any]:
    """Mixing by a matrix product, or by the graph's structure if it has one."""
    if dense or work.topology == "random":
        return lambda v: xp.matmul(work.weights, v)
    if work.topology == "ring":
        return lambda v: (v + xp.roll(v, 1, axis=0) + xp.roll(v, -1, axis=0)) * (1 / 3)
    return lambda v: v.mean(axis=0)


def in_batches(work: Work, batch: int, solve: Callable[[Array, Array], Any]) -> Callable[[], Array]:
    """A function that runs the whole grid through `solve`, and returns the least errors."""

    def run() -> Array:
        firsts = range(0, len(work.steps), batch)
        return np.concatenate([solve(work.steps[k : k + batch], work.momenta[k : k + batch]) for k in firsts])

    return run


def numpy_peer(work: Work, batch: int, dense: bool) -> Callable[[], Array]:
    """Whole-array operations, with BLAS for the products."""
    mix = mixer(work, np, dense)

    def solve(steps: Array, momenta: Array) -> Any:
        state: tuple[Any, ...] = first_state(work, len(steps))
        for _ in range(work.iterations):
            state = iterate(work, state, steps, momenta, mix)
        return state[-1]

    return in_batches(work, batch, solve)


def jax_peer(work: Work, batch: int, dense: bool) -> Callable[[], Array]:
    """The whole loop under `jit`, compiled before it is timed."""
    mix = mixer(work, jnp, dense)

    def solve(steps: Any, momenta: Any) -> Any:
        def body(_: int, state: tuple[Any, ...]) -> tuple[Any, ...]:
            return iterate(work, state, steps, momenta, mix)

        return jax.lax.fori_loop(0, work.iterations, body, first_state(work, len(steps)))[-1]

    return in_batches(work, batch, jax.jit(solve).lower(work.steps[:batch], work.momenta[:batch]).compile())
