"""Homes with batteries under DAGT-HB, with each projection made by DAQP from its last active set."""

from dataclasses import dataclass

import daqp
import numpy as np
from work import Array, Work

RATE = 0.8

# DAQP's mark for an equation.
EQUATION = 5


@dataclass(frozen=True)
class Replay:
    """A run, of which only the projections are timed."""

    error: float
    # The sum of the times that DAQP reports for its solves, without its updates or any Python.
    seconds: float


def _battery(charge: float, capacity: float, slots: int) -> daqp.Model:
    """Both limits on the state of charge are one row, and the last row is the equation."""
    upper = np.concatenate([np.full(slots, RATE), np.full(slots - 1, capacity - charge), [0.0]])
    lower = np.concatenate([np.full(slots, -RATE), np.full(slots - 1, -charge), [0.0]])
    sense = np.zeros(2 * slots, dtype=np.intc)
    sense[-1] = EQUATION
    model = daqp.Model()
    model.setup(np.eye(slots), np.zeros(slots), np.tril(np.ones((slots, slots))), upper, lower, sense)
    model.settings = {"primal_tol": 1e-10}
    return model


def replay(work: Work) -> Replay:
    """The one run of `work`."""
    loss, charge, capacity = (work.columns[name][0] for name in ("loss", "charge", "capacity"))
    load = work.arrays["load"]
    models = [_battery(charge[agent], capacity[agent], len(load)) for agent in range(work.agents)]
    x: Array = np.zeros((work.agents, len(load)))
    before, u = x.copy(), x.copy()
    seconds = 0.0
    for _ in range(work.iterations):
        # Here s is u/2, so one tracker serves for both.
        gradient = 2 * loss[:, None] * x + 0.5 * load + u
        linear_terms = -(x + work.momenta[0] * (x - before) - work.steps[0] * gradient)
        before, x = x, np.empty_like(x)
        for agent, model in enumerate(models):
            model.update(f=linear_terms[agent])
            x[agent], _, _, report = model.solve()
            seconds += report["solve_time"]
        u = work.weights @ u + x - before
    return Replay(float(np.sum((x.ravel() - work.optima[0]) ** 2) / work.agents), seconds)
