"""The Numba peers for the ADMM tracker on the Cournot market, with lost messages.

They are handed the losses that dagt meets, so that the answers agree. dagt also has to draw them.
"""

import subprocess
import tempfile
import tomllib
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from market import LANES, OMEGA2, Indices, Market, market_of
from numba import njit
from numpy.typing import NDArray
from work import Array, Peer, Work

# Where the links into each agent begin, and for each link the one that leads back.
Links = tuple[Indices, Indices]
# For each iteration and link, whether a message arrives.
Arrivals = NDArray[np.bool_]
# The penalty and the relaxation.
Admm = tuple[float, float]

LISTENER = """
[[method]]
name = "listener"
equations = '''
arrived = receive(1, otherwise = 0)
x' = x
'''

[record]
traces = ["arrived"]
"""


@njit(fastmath=True)
def one_by_one(
    market: Market, links: Links, arrivals: Arrivals, admm: Admm, steps: Array, momenta: Array
) -> Array:
    """Each run on its own: the usual way to write it."""
    starts, back = links
    penalty, relaxation = admm
    slope, intercept, start, optimum = market[0][0], market[1][0], market[2][0], market[3][0]
    n = len(start)
    least = np.full(len(steps), np.inf)
    z, w = np.empty(len(back)), np.empty(len(back))
    sent_z, sent_w = np.empty(len(back)), np.empty(len(back))
    share = 1 / (1 + penalty * (starts[1:] - starts[:-1]))
    for run in range(len(steps)):
        step, momentum = steps[run], momenta[run]
        x, move = start.copy(), np.zeros(n)
        for i in range(n):
            z[starts[i] : starts[i + 1]] = penalty * n * x[i]
            w[starts[i] : starts[i + 1]] = penalty * OMEGA2 * x[i]
        for arrived in arrivals:
            error = 0.0
            for i in range(n):
                u, s = n * x[i], OMEGA2 * x[i]
                for k in range(starts[i], starts[i + 1]):
                    u, s = u + z[k], s + w[k]
                u, s = u * share[i], s * share[i]
                for k in range(starts[i], starts[i + 1]):
                    sent_z[back[k]], sent_w[back[k]] = 2 * penalty * u - z[k], 2 * penalty * s - w[k]
                move[i] = momentum * move[i] - step * (slope[i] * x[i] + intercept[i] + OMEGA2 * u + n * s)
                x[i] += move[i]
                error += (x[i] - optimum[i]) ** 2
            for k in range(len(back)):
                z[k] += arrived[k] * relaxation * (sent_z[k] - z[k])
                w[k] += arrived[k] * relaxation * (sent_w[k] - w[k])
            least[run] = min(least[run], error / n)
    return least


@njit(fastmath=True)
def side_by_side(
    market: Market, links: Links, arrivals: Arrivals, admm: Admm, steps: Array, momenta: Array
) -> Array:
    """Vectorised over a block of runs, which all meet the same losses."""
    starts, back = links
    penalty, relaxation = admm
    slope, intercept, start, optimum = market[0][0], market[1][0], market[2][0], market[3][0]
    n = len(start)
    least = np.full(len(steps), np.inf)
    x, move = np.empty((n, LANES)), np.empty((n, LANES))
    # A row holds the lanes of u, and then those of s.
    z, sent = np.empty((len(back), 2 * LANES)), np.empty((len(back), 2 * LANES))
    error, estimate = np.empty(LANES), np.empty(2 * LANES)
    share = 1 / (1 + penalty * (starts[1:] - starts[:-1]))
    for first in range(0, len(steps), LANES):
        step, momentum = steps[first : first + LANES].copy(), momenta[first : first + LANES].copy()
        for i in range(n):
            x[i], move[i] = start[i], 0.0
            z[starts[i] : starts[i + 1], :LANES] = penalty * n * start[i]
            z[starts[i] : starts[i + 1], LANES:] = penalty * OMEGA2 * start[i]
        for arrived in arrivals:
            error[:] = 0.0
            for i in range(n):
                for c in range(LANES):
                    estimate[c], estimate[LANES + c] = n * x[i, c], OMEGA2 * x[i, c]
                for k in range(starts[i], starts[i + 1]):
                    for c in range(2 * LANES):
                        estimate[c] += z[k, c]
                a, b, best, scale = slope[i], intercept[i], optimum[i], share[i]
                for k in range(starts[i], starts[i + 1]):
                    if arrived[back[k]]:
                        for c in range(2 * LANES):
                            sent[k, c] = 2 * penalty * scale * estimate[c] - z[k, c]
                for c in range(LANES):
                    gradient = a * x[i, c] + b + scale * (OMEGA2 * estimate[c] + n * estimate[LANES + c])
                    change = momentum[c] * move[i, c] - step[c] * gradient
                    after = x[i, c] + change
                    x[i, c], move[i, c] = after, change
                    error[c] += (after - best) ** 2
            for k in range(len(back)):
                if arrived[k]:
                    source = back[k]
                    for c in range(2 * LANES):
                        z[k, c] += relaxation * (sent[source, c] - z[k, c])
            for c in range(LANES):
                least[first + c] = min(least[first + c], error[c] / n)
    return least


def _arrivals(work: Work) -> Arrivals:
    """Every method on one seed meets the same losses, so one that only listens can record them."""
    before, _, after = work.spec.read_text().partition("[[method]]")
    with tempfile.TemporaryDirectory() as directory:
        spec = Path(directory) / "listener.toml"
        spec.write_text(before + after[after.index("[stop]") :] + LISTENER)
        subprocess.run([work.program, "run", spec], cwd=directory, check=True, capture_output=True)
        with h5py.File(spec.with_suffix(".h5")) as file:
            samples = np.array(file["traces/arrived/values"]).reshape(work.iterations + 1, -1)
    return np.asarray(samples[:-1] == 1)


def admm_peers(work: Work) -> dict[str, Peer]:
    """Both loops, compiled before they are timed."""
    receivers, sources = np.nonzero(work.weights - np.diag(np.diag(work.weights)))
    starts = np.searchsorted(receivers, np.arange(work.agents + 1))
    links = starts.astype(np.uint32), np.lexsort((receivers, sources)).astype(np.uint32)
    given = tomllib.loads(work.spec.read_text())["method"][0]["parameters"]
    admm = given["admm_penalty"], given["admm_relaxation"]
    market = market_of(work)
    arrivals = _arrivals(work)
    loops = {"Numba, run by run": one_by_one, "Numba, across runs": side_by_side}
    for loop in loops.values():
        loop(market, links, arrivals[:0], admm, work.steps, work.momenta)
    arguments = market, links, arrivals, admm, work.steps, work.momenta
    return {name: partial(loop, *arguments) for name, loop in loops.items()}
