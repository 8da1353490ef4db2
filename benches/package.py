"""Measures what the Python package adds to the library's own time.

Usage: package.py, with the package installed.
"""

import signal
import statistics
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import dagt
from dagt._spec import experiment

Arguments = dict[str, Any]

RANDOM = np.random.default_rng(0)
DATA = {"r": RANDOM.normal(size=(34, 2)), "c": RANDOM.uniform(1, 2, 34)}
METHOD = {"name": "dagt-hb", "step": 0.01, "momentum": 0.3}

BUILT_IN: Arguments = {"problem": "cournot", "method": METHOD}
TRACED: Arguments = {
    "problem": {
        "kind": "formula",
        "dim": 2,
        "data": DATA,
        "cost": lambda x, u, r, c: c * np.sum((x - r) ** 2) + np.sum(np.log1p(np.exp(x - u))),
    },
    "network": nx.karate_club_graph(),
    "method": METHOD,
}
TYPED: Arguments = {
    **TRACED,
    "problem": {**TRACED["problem"], "cost": "c*sum((x - r)^2) + sum(log1p(exp(x - u)))"},
}


def seconds(work: Callable[[], object]) -> float:
    """The time of one call."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def milliseconds(work: Callable[..., object], arguments: Arguments) -> str:
    """The median of many calls."""
    return f"{1e3 * statistics.median(seconds(lambda: work(**arguments)) for _ in range(300)):.1f} ms"


def small_runs() -> None:
    """Runs that end at their start. The library still finds the optimum, and compiles the method."""
    for name, given in [("A built-in problem", BUILT_IN), ("A function, arrays and a graph", TRACED)]:
        arguments: Arguments = {**given, "stop": {"tolerance": 1e300}}
        print(f"{name}, with no iteration:")
        print("  reading the arguments", milliseconds(experiment, arguments))
        print("  the whole call", milliseconds(dagt.run, arguments))
        print("  with the DataFrame", milliseconds(lambda **given: dagt.run(**given).table, arguments))


def traced_against_typed() -> None:
    """The two take turns."""
    grid: Arguments = {
        "method": {**METHOD, "step": np.linspace(1e-4, 1e-3, 1000)},
        "stop": {"max_iterations": 2000},
    }
    pairs = [
        (seconds(lambda: dagt.run(**{**TRACED, **grid})), seconds(lambda: dagt.run(**{**TYPED, **grid})))
        for _ in range(15)
    ]
    traced, typed = map(min, zip(*pairs, strict=True))
    print(f"A grid with a traced cost takes {traced / typed:.2f} times as long as with a typed one")


def million_rows() -> None:
    """From memory, and from a file."""
    axis = np.linspace(0.001, 0.002, 1000)
    method = {"name": "dagt-hb", "step": axis, "momentum": axis}
    results = dagt.run(problem="placement", method=method, stop={"tolerance": 1e300})
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "million.h5")
        results.save(path)
        from_memory = seconds(lambda: results.table)
        from_file = seconds(lambda: dagt.load(path).table)
    print(f"{len(results):,} rows to a DataFrame: {from_memory:.2f} s from memory", end="")
    print(f", and {from_file:.2f} s from a file")


def interruptions() -> None:
    """During runs, which stop at once, and during a search for the optimum, which is left behind."""
    running: Arguments = {**BUILT_IN, "stop": {"tolerance": 0, "max_iterations": 10**15}}
    searching: Arguments = {"problem": {"kind": "surveillance", "agents": 1_000_000}, "method": METHOD}
    delay = 0.5
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name, arguments in [("runs", running), ("the search for an optimum", searching)]:
        threading.Timer(delay, signal.raise_signal, [signal.SIGINT]).start()
        began = time.perf_counter()
        try:
            dagt.run(**arguments, progress=False)
        except KeyboardInterrupt:
            print(f"Ctrl-C during {name}: {time.perf_counter() - began - delay:.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", dagt.Note)
    small_runs()
    traced_against_typed()
    million_rows()
    interruptions()
