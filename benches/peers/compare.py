"""Runs the same work in dagt and in Numba or JAX on one core, and prints the ratios.

Usage: compare.py PATH_TO_DAGT [WORD...]. Words choose the rows whose titles have them.

dagt is timed as a whole process, and a peer without its compilation. The sides take turns, since a
shared machine's speed drifts, and the least time of each counts.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# One core, before any library starts its threads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import h5py
import numpy as np
from market import market_peers
from placement import placement_peers
from softplus import softplus_peers
from work import AGENTS, Array, Peer, Work, read_work

ROUNDS = 7

# Each row is a spec in this directory, which `cargo bench` runs too.
SPECS = Path(__file__).resolve().parent.parent / "specs"


@dataclass(frozen=True)
class Row:
    """A workload, and the peers that it is compared with."""

    spec: str
    title: str
    peers: Callable[[Work], dict[str, Peer]]


ROWS = [
    Row("grid", "Cournot, a 64 x 64 grid", market_peers),
    Row("seeds", "Cournot, 2,048 seeds", market_peers),
    Row("alone", "Cournot, one long run", market_peers),
    Row("placement", "placement, a grid", placement_peers),
    Row("formula", "Cournot as a formula, a grid", market_peers),
    Row("equations", "DAGT-HB as equations, a grid", market_peers),
    Row("softplus", "exp and tanh, a grid", softplus_peers),
    Row("random", "Cournot on a random graph, a grid", market_peers),
    Row("complete", "Cournot on the complete graph, a grid", market_peers),
]


class Dagt:
    """The whole `dagt run` process on one spec, as a peer."""

    def __init__(self, program: str, spec: str, directory: Path) -> None:
        self.output = directory / f"{spec}.h5"
        self.command: list[str | Path] = [program, "run", SPECS / f"{spec}.toml", "-o", self.output]

    def __call__(self) -> Array:
        self.output.unlink(missing_ok=True)
        subprocess.run([*self.command, "--threads", "1"], check=True, capture_output=True)
        with h5py.File(self.output) as file:
            assert set(file["runs/status"].asstr()[:]) == {"max-iterations"}, "some runs ended early"
            return np.array(file["runs/error"])

    def work(self) -> Work:
        """What it does, found by doing it once."""
        self()
        return read_work(self.output)


def least_seconds(peers: dict[str, Peer], expected: Array | None) -> dict[str, float]:
    """The time of each peer. Its answers must be those `expected`, if any are."""
    best: dict[str, float] = {}
    for _ in range(ROUNDS):
        for name, peer in peers.items():
            began = time.perf_counter()
            answer = peer()
            best[name] = min(time.perf_counter() - began, best.get(name, np.inf))
            if expected is not None:
                np.testing.assert_allclose(answer, expected, rtol=1e-6, err_msg=f"{name} disagrees with dagt")
    return best


def nanoseconds(seconds: float, work: Work) -> float:
    """For one agent in one iteration."""
    return 1e9 * seconds / (len(work.steps) * AGENTS * work.iterations)


def race(row: Row, ours: Dagt) -> None:
    """Prints dagt's speed as a multiple of the fastest peer's."""
    work = ours.work()
    times = least_seconds({"dagt": ours, **row.peers(work)}, ours())
    took = times.pop("dagt")
    name = min(times, key=times.__getitem__)
    figures = f"{nanoseconds(took, work):7.2f}{nanoseconds(times[name], work):7.2f}{times[name] / took:8.2f}x"
    print(f"{row.title:40}{figures}  {name}", flush=True)


def price_of_faults(perfect: Dagt, faulty: Dagt) -> None:
    """Prints the cost of an iteration under push-sum with faults, as a multiple of one without."""
    sides = {"perfect": perfect, "faulty": faulty}
    works = {name: side.work() for name, side in sides.items()}
    times = least_seconds(dict(sides), None)
    without, with_faults = (nanoseconds(times[name], works[name]) for name in sides)
    title = f"push-sum with faults, {works['faulty'].topology}"
    figures = f"{with_faults:7.2f}{without:7.2f}{with_faults / without:8.2f}x"
    print(f"{title:40}{figures}  a perfect channel's time")


def main(program: str, words: list[str]) -> None:
    """Every row, or those that `words` choose."""

    def is_chosen(title: str) -> bool:
        return not words or any(word in title for word in words)

    print(f"{'ns per agent and iteration':40}{'dagt':>7}{'peer':>7}{'ratio':>9}")
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        for row in ROWS:
            if is_chosen(row.title):
                race(row, Dagt(program, row.spec, directory))
        if is_chosen("push-sum with faults"):
            for specs in (("grid", "lossy"), ("random", "lossy-random")):
                price_of_faults(*(Dagt(program, spec, directory) for spec in specs))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
