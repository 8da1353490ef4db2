"""Runs the same work in dagt and in Numba, JAX or DAQP on one core, and prints the ratios.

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
from admm import admm_peers
from battery import replay
from charging import charging_peers
from logistic import logistic_peers
from market import market_peers
from placement import placement_peers
from softplus import softplus_peers
from trigonometric import trigonometric_peers
from work import Array, Peer, Work, read_work

ROUNDS = 7

# Python calls DAQP for each projection, which takes far longer than the solve that counts.
ROUNDS_OF_DAQP = 3

# A peer that takes this many times as long as another is not run again.
OUTRUN = 2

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
    Row("seeds", "Cournot, 2,048 seeds of 8,000 iterations", market_peers),
    Row("seeds-short", "Cournot, 2,048 seeds of 2,000 iterations", market_peers),
    Row("alone", "Cournot, one long run", market_peers),
    Row("placement", "placement, a grid", placement_peers),
    Row("formula", "Cournot as a formula, a grid", market_peers),
    Row("equations", "DAGT-HB as equations, a grid", market_peers),
    Row("softplus", "exp and tanh, a grid", softplus_peers),
    Row("random", "Cournot on a random graph, a grid", market_peers),
    Row("complete", "Cournot on the complete graph, a grid", market_peers),
    Row("admm", "ADMM with loss, 4-regular, a grid", admm_peers),
    Row("trigonometric", "sin and cos, a grid", trigonometric_peers),
    Row("logistic", "logistic, 20 of 200 x 30, one run", logistic_peers),
    Row("logistic-large", "logistic, 10 of 1,000 x 100, one run", logistic_peers),
    Row("logistic-grid", "logistic, 20 of 100 x 10, 32 runs", logistic_peers),
    Row("charging", "charging, 200 of 96 slots, one run", charging_peers),
    Row("charging-grid", "charging, 100 of 24 slots, 32 runs", charging_peers),
]

BATTERIES = "batteries, 100 of 24 slots, one run"


class Dagt:
    """The whole `dagt run` process on one spec, as a peer."""

    def __init__(self, program: str, spec: str, directory: Path) -> None:
        self.program = Path(program).resolve()
        self.output = directory / f"{spec}.h5"
        self.spec = SPECS / f"{spec}.toml"
        self.command: list[str | Path] = [program, "run", self.spec, "-o", self.output]

    def __call__(self) -> Array:
        self.output.unlink(missing_ok=True)
        subprocess.run([*self.command, "--threads", "1"], check=True, capture_output=True)
        with h5py.File(self.output) as file:
            assert set(file["runs/status"].asstr()[:]) == {"max-iterations"}, "some runs ended early"
            return np.array(file["runs/error"])

    def work(self) -> Work:
        """What it does, found by doing it once."""
        self()
        return read_work(self.output, self.program, self.spec)


def outrun(times: dict[str, float]) -> set[str]:
    """The peers that are too slow to be the fastest. Ours are always run."""
    others = {name: seconds for name, seconds in times.items() if name.startswith(("Numba", "JAX"))}
    return {name for name, seconds in others.items() if seconds > OUTRUN * min(others.values())}


def least_seconds(peers: dict[str, Peer], expected: Array | None) -> dict[str, float]:
    """The time of each peer. Its answers must be those `expected`, if any are."""
    best: dict[str, float] = {}
    for _ in range(ROUNDS):
        for name, peer in peers.items():
            if name in outrun(best):
                continue
            began = time.perf_counter()
            answer = peer()
            best[name] = min(time.perf_counter() - began, best.get(name, np.inf))
            if expected is not None:
                np.testing.assert_allclose(answer, expected, rtol=1e-6, err_msg=f"{name} disagrees with dagt")
    return best


def nanoseconds(seconds: float, work: Work) -> float:
    """For one agent in one iteration."""
    return 1e9 * seconds / (len(work.steps) * work.agents * work.iterations)


def race(row: Row, ours: Dagt) -> None:
    """Prints dagt's speed as a multiple of the fastest peer's."""
    work = ours.work()
    times = least_seconds({"dagt": ours, **row.peers(work)}, ours())
    took = times.pop("dagt")
    name = min(times, key=times.__getitem__)
    figures = (
        f"{nanoseconds(took, work):10.2f}{nanoseconds(times[name], work):10.2f}{times[name] / took:8.2f}x"
    )
    print(f"{row.title:40}{figures}  {name}", flush=True)


def race_with_daqp(title: str, ours: Dagt) -> None:
    """Prints the speed of dagt's whole process, as a multiple of that of DAQP's solves alone."""
    work = ours.work()
    took = theirs = np.inf
    for _ in range(ROUNDS_OF_DAQP):
        took = min(took, least_seconds({"dagt": ours}, None)["dagt"])
        replayed = replay(work)
        np.testing.assert_allclose(replayed.error, ours(), rtol=1e-6, err_msg="DAQP disagrees with dagt")
        theirs = min(theirs, replayed.seconds)
    figures = f"{nanoseconds(took, work):10.2f}{nanoseconds(theirs, work):10.2f}{theirs / took:8.2f}x"
    print(f"{title:40}{figures}  DAQP's solves alone", flush=True)


def price_of_faults(perfect: Dagt, faulty: Dagt) -> None:
    """Prints the cost of an iteration under push-sum with faults, as a multiple of one without."""
    sides = {"perfect": perfect, "faulty": faulty}
    works = {name: side.work() for name, side in sides.items()}
    times = least_seconds(dict(sides), None)
    without, with_faults = (nanoseconds(times[name], works[name]) for name in sides)
    title = f"push-sum with faults, {works['faulty'].topology}"
    figures = f"{with_faults:10.2f}{without:10.2f}{with_faults / without:8.2f}x"
    print(f"{title:40}{figures}  a perfect channel's time")


def main(program: str, words: list[str]) -> None:
    """Every row, or those that `words` choose."""

    def is_chosen(title: str) -> bool:
        return not words or any(word in title for word in words)

    print(f"{'ns per agent and iteration':40}{'dagt':>10}{'peer':>10}{'ratio':>9}")
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        for row in ROWS:
            if is_chosen(row.title):
                race(row, Dagt(program, row.spec, directory))
        if is_chosen(BATTERIES):
            race_with_daqp(BATTERIES, Dagt(program, "battery", directory))
        if is_chosen("push-sum with faults"):
            for specs in (("grid", "lossy"), ("random", "lossy-random")):
                price_of_faults(*(Dagt(program, spec, directory) for spec in specs))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
