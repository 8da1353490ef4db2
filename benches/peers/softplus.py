"""The JAX peer, for the cost c(x - r)^2 + log(1 + exp(x - u)) with phi = tanh(x), on a ring."""

import time
from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from work import AGENTS, Array, Peer, Work

jax.config.update("jax_enable_x64", True)


def jax_peer(work: Work, batch: int, dense: bool) -> Peer:
    """The whole loop under `jit`, for `batch` runs at a time, compiled before it is timed."""
    c, r, optimum = (values[0][:, None] for values in (work.columns["c"], work.columns["r"], work.optima))

    def mix(v: Any) -> Any:
        if dense:
            return jnp.matmul(work.weights, v)
        return (v + jnp.roll(v, 1, axis=0) + jnp.roll(v, -1, axis=0)) * (1 / 3)

    def solve(step: Any, momentum: Any) -> Any:
        # Each tanh and each sigmoid is computed once, and kept for the next iteration.
        def iterate(_: int, state: tuple[Any, ...]) -> tuple[Any, ...]:
            x, move, phi, sigmoid, u, s, least = state
            move = momentum * move - step * (2 * c * (x - r) + sigmoid + (1 - phi * phi) * s)
            x = x + move
            next_phi = jnp.tanh(x)
            u = mix(u) + next_phi - phi
            next_sigmoid = 1 / (1 + jnp.exp(u - x))
            s = mix(s) - next_sigmoid + sigmoid
            error = ((x - optimum) ** 2).mean(axis=0)
            return x, move, next_phi, next_sigmoid, u, s, jnp.minimum(least, error)

        zero = jnp.zeros((AGENTS, batch))
        first = zero, zero, zero, zero + 0.5, zero, zero - 0.5, jnp.full(batch, jnp.inf)
        return jax.lax.fori_loop(0, work.iterations, iterate, first)[-1]

    compiled = jax.jit(solve).lower(work.steps[:batch], work.momenta[:batch]).compile()

    def run() -> Array:
        parts = (slice(first, first + batch) for first in range(0, len(work.steps), batch))
        return np.concatenate([compiled(work.steps[part], work.momenta[part]) for part in parts])

    return run


def softplus_peers(work: Work) -> dict[str, Peer]:
    """JAX with the batch size and the mixing that suit it best on this machine."""

    def seconds(choice: tuple[int, bool]) -> float:
        peer = jax_peer(replace(work, iterations=20), *choice)
        peer()
        began = time.perf_counter()
        peer()
        return time.perf_counter() - began

    choices = [(batch, dense) for batch in (16, 64, 256, 1024) for dense in (False, True)]
    return {"JAX": jax_peer(work, *min(choices, key=seconds))}
