"""The JAX peer, for the cost c(x - r)^2 + log(1 + exp(x - u)) with phi = tanh(x), on a ring."""

from typing import Any

import jax
import jax.numpy as jnp
from with_jax import Mix, jax_peer
from work import AGENTS, Peer, Work


def solve(work: Work, mix: Mix, step: Any, momentum: Any) -> Any:
    """Each tanh and each sigmoid is computed once, and kept for the next iteration."""
    c, r, optimum = (values[0][:, None] for values in (work.columns["c"], work.columns["r"], work.optima))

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

    zero = jnp.zeros((AGENTS, len(step)))
    first = zero, zero, zero, zero + 0.5, zero, zero - 0.5, jnp.full(len(step), jnp.inf)
    return jax.lax.fori_loop(0, work.iterations, iterate, first)[-1]


def softplus_peers(work: Work) -> dict[str, Peer]:
    """JAX, which has vector code for exp and tanh."""
    return {"JAX": jax_peer(solve, work)}
