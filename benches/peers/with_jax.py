"""What the JAX peers share: the whole loop under `jit`, with the batch size and mixing that suit it best."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from work import Array, Peer, Work

jax.config.update("jax_enable_x64", True)

# Mixes an array whose first axis is the agent.
Mix = Callable[[Any], Any]

# Gives the least error of each run in a batch, from the work, the mixing, the steps and the momenta.
Solve = Callable[[Work, Mix, Any, Any], Any]

BATCHES = (1, 16, 32, 64, 256, 1024)

# A loop across the runs gains nothing below this many.
MIN_BATCH = 16


def _compiled(solve: Solve, work: Work, batch: int, dense: bool) -> Peer:
    """For `batch` runs at a time on a ring, compiled before it is timed."""

    def mix(v: Any) -> Any:
        if dense:
            return jnp.tensordot(work.weights, v, axes=1)
        return (v + jnp.roll(v, 1, axis=0) + jnp.roll(v, -1, axis=0)) * (1 / 3)

    function = jax.jit(lambda step, momentum: solve(work, mix, step, momentum))
    compiled = function.lower(work.steps[:batch], work.momenta[:batch]).compile()

    def run() -> Array:
        parts = (slice(first, first + batch) for first in range(0, len(work.steps), batch))
        return np.concatenate([compiled(work.steps[part], work.momenta[part]) for part in parts])

    return run


def jax_peer(solve: Solve, work: Work) -> Peer:
    """The fastest on this machine, by a short trial of each."""

    def seconds(choice: tuple[int, bool]) -> float:
        peer = _compiled(solve, replace(work, iterations=20), *choice)
        peer()
        began = time.perf_counter()
        peer()
        return time.perf_counter() - began

    runs = len(work.steps)
    batches = [batch for batch in BATCHES if min(runs, MIN_BATCH) <= batch <= runs]
    choices = [(batch, dense) for batch in batches for dense in (False, True)]
    return _compiled(solve, work, *min(choices, key=seconds))
