"""The work that every peer does: DAGT-HB in the Cournot market, over a grid of runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
OMEGA1 = 200.0
OMEGA2 = 0.01


@dataclass(frozen=True)
class Work:
    """A market, a graph, and one step and momentum for each run."""

    topology: str
    slope: Array  # 2 kappa
    intercept: Array  # theta - omega1
    start: Array
    optimum: Array
    weights: Array  # dense
    steps: Array
    momenta: Array
    iterations: int


def iterate(work: Work, state: tuple[Any, ...], step: Any, momentum: Any, mix: Any) -> tuple[Any, ...]:
    """One iteration on NumPy or JAX arrays that have a row per agent and a column per run."""
    x, before, u, s, least = state
    count = len(work.start)
    gradient = work.slope[:, None] * x + work.intercept[:, None] + OMEGA2 * u + count * s
    move = momentum * (x - before) - step * gradient
    after = x + move
    error = ((after - work.optimum[:, None]) ** 2).mean(axis=0)
    # Keeping the least error obliges a compiler to evaluate every one, as a stopping test would.
    return after, x, mix(u) + count * move, mix(s) + OMEGA2 * move, least.clip(max=error)


def first_state(work: Work, runs: int) -> tuple[Array, ...]:
    """The state of `runs` runs at the start."""
    x = np.repeat(work.start[:, None], runs, axis=1)
    return x, x, len(work.start) * x, OMEGA2 * x, np.full(runs, np.inf)
