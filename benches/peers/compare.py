"""Runs the same work in dagt and in NumPy, Numba and JAX on one core, and prints the ratios.

Usage: compare.py PATH_TO_DAGT. Each time is the least of several, taken in turn with the others.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

# One core, before any library starts its threads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import h5py
import numpy as np
from batched import jax_peer, numpy_peer
from compiled import numba_peer
from work import OMEGA1, Array, Work

Peer = Callable[[], Array]
ROUNDS = 5
# No run of this grid diverges or reaches rounding noise, so all do the same work.
GRID = """step = { from = 0.0001, to = 0.002, count = 96, scale = "log" }
momentum = { from = 0.0, to = 0.3, count = 96 }"""


def dagt_peer(dagt: str, directory: Path, topology: str, method: str, iterations: int) -> tuple[Work, Peer]:
    """The whole `dagt run` process as a peer, and its instance as the others' work."""
    spec, output = directory / "spec.toml", directory / "spec.h5"
    spec.write_text(
        f'problem.kind = "cournot"\nnetwork.topology = "{topology}"\n'
        f'stop = {{ tolerance = 0, max_iterations = {iterations} }}\n[[method]]\nname = "dagt-hb"\n{method}\n'
    )

    def run() -> Array:
        output.unlink(missing_ok=True)
        subprocess.run(
            [dagt, "run", spec, "-o", output, "--threads", "1"], check=True, stdout=subprocess.DEVNULL
        )
        with h5py.File(output) as file:
            return np.array(file["runs/error"])

    run()
    with h5py.File(output) as file:
        kappa, theta, start = (file[f"instances/data/{name}/values"][:] for name in ("kappa", "theta", "x0"))
        sources, receivers = file["graphs/links/values"][:].astype(int).reshape(-1, 2).T
        degrees, weights = np.bincount(sources), np.zeros((len(start), len(start)))
        weights[receivers, sources] = 1 / (1 + np.maximum(degrees[sources], degrees[receivers]))
        weights += np.diag(1 - weights.sum(axis=1))
        optimum, steps, momenta = (
            file[path][:] for path in ("instances/optimum/values", "runs/step", "runs/momentum")
        )
    return Work(topology, 2 * kappa, theta - OMEGA1, start, optimum, weights, steps, momenta, iterations), run


def timed(peer: Peer) -> tuple[float, Array]:
    """The seconds that one call takes, and its answer."""
    began = time.perf_counter()
    answer = peer()
    return time.perf_counter() - began, answer


def at_its_best(work: Work, make: Callable[[Work, int, bool], Peer]) -> Peer:
    """A batched peer with the batch size and the mixing that suit it best here."""
    brief = replace(work, iterations=40)
    trials = {
        (batch, dense): make(brief, batch, dense) for batch in (32, 96, 256, 1024) for dense in (False, True)
    }
    return make(work, *min(trials, key=lambda key: min(timed(trials[key])[0] for _ in range(2))))


def race(title: str, work: Work, peers: dict[str, Peer]) -> None:
    """Prints each peer's time, once its answers have agreed with dagt's, which comes first."""
    best: dict[str, float] = {}
    expected = peers["dagt"]()
    for _ in range(ROUNDS):
        # A peer that is far behind the others is not timed again.
        limit = 2 * min((seconds for name, seconds in best.items() if name != "dagt"), default=np.inf)
        for name, peer in peers.items():
            if best.get(name, 0.0) <= limit:
                seconds, answer = timed(peer)
                np.testing.assert_allclose(answer, expected, rtol=1e-6, err_msg=f"{name} disagrees with dagt")
                best[name] = min(seconds, best.get(name, seconds))
    print(f"\n{title}: ns per agent and iteration, and the multiple of dagt's time")
    for name, seconds in best.items():
        each = 1e9 * seconds / (len(work.steps) * len(work.start) * work.iterations)
        print(f"  {name:22}{each:7.2f}{seconds / best['dagt']:7.1f}x", flush=True)


def main(dagt: str) -> None:
    """The grid on three graphs, and then a single long run on each."""
    with tempfile.TemporaryDirectory() as directory:
        for topology in ("ring", "random", "complete"):
            work, ours = dagt_peer(dagt, Path(directory), topology, GRID, 2000)
            peers = {
                "dagt": ours,
                "NumPy": at_its_best(work, numpy_peer),
                "JAX": at_its_best(work, jax_peer),
                "Numba, run by run": numba_peer(work, across_runs=False),
                "Numba, across runs": numba_peer(work, across_runs=True),
            }
            race(f"96 x 96 grid, {topology}", work, peers)
        for topology in ("ring", "random", "complete"):
            work, ours = dagt_peer(dagt, Path(directory), topology, "step = 1e-7\nmomentum = 0.3", 4_000_000)
            race(f"one run, {topology}", work, {"dagt": ours, "Numba": numba_peer(work, across_runs=False)})


if __name__ == "__main__":
    main(sys.argv[1])
