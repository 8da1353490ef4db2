"""Compares the memory that dagt expects a spec to take with what it takes. It needs Linux.

Each spec is run under the least `ulimit -v` that dagt accepts for it, so an estimate that is too low shows
as a failure. Usage: memory.py PATH_TO_DAGT [CASE ...]
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

MB = 1e6

# Every case is refused under this limit, though the command can start.
TOO_LITTLE = 150 * MB

DAGT = "name = 'dagt', step = 1e-4"
MILLION = "kind = 'cournot', agents = 1000000"
FEWER = "kind = 'cournot', agents = 100000"
FEW = "kind = 'cournot', agents = 4000"
DRAWN = """kind = 'formula', agents = 20000, dim = 50, cost = 'sum(a*(x - b)^2) + sum(u^2)', \
draw = { a = 'uniform(1, 2, dim)', b = 'uniform(0, 1, dim)' }"""
DENSE = "probability = 0.5"


def spec(problem: str, network: str = "", method: str = DAGT, metric: str = "mse", rest: str = "") -> str:
    """One that stops after three iterations."""
    stop = f"max_iterations = 3, tolerance = 0, metric = '{metric}'"
    sections = dict(problem=problem, network=network, method=method, stop=stop)
    return "".join(f"{name} = {{ {keys} }}\n" for name, keys in sections.items()) + rest


CASES = {
    "ring": spec(MILLION),
    "complete": spec(MILLION, "topology = 'complete'"),
    "torus": spec(MILLION, "topology = 'torus'"),
    "small-world": spec(MILLION, "topology = 'small-world', degree = 10"),
    "geometric": spec("kind = 'cournot', agents = 300000", "topology = 'geometric'"),
    "dense": spec(FEW, f"topology = 'random', {DENSE}"),
    "dense-one-way": spec(FEW, f"topology = 'directed-random', {DENSE}", f"{DAGT}, tracker = 'push-sum'"),
    "dense-loss": spec(FEW, f"topology = 'random', {DENSE}, loss = 0.1"),
    "complete-loss": spec(FEW, "topology = 'complete', loss = 0.1"),
    "loss": spec(MILLION, "loss = 0.1"),
    "delay": spec(FEWER, "delay = 300"),
    "jitter": spec(FEWER, "jitter = 100"),
    "row-stochastic": spec(FEW, "topology = 'exponential'", f"{DAGT}, tracker = 'row-stochastic'"),
    "central": spec(MILLION, method="name = 'central-gd', step = 1e-4"),
    "separable": spec("kind = 'separable', agents = 1000000"),
    "placement": spec("kind = 'placement', agents = 20000, dim = 100"),
    "long-vectors": spec("kind = 'placement', agents = 200, dim = 10000"),
    "quadratic": spec("kind = 'quadratic', agents = 300, dim = 120", metric="gradient"),
    "surveillance": spec("kind = 'surveillance', agents = 500000", metric="gradient"),
    "drawn": spec(DRAWN, metric="gradient"),
    "searched": spec("kind = 'formula', agents = 1000000, cost = '(x - 1)^2 + u^2'"),
    "seeds": spec(MILLION, rest="seed = [1, 2, 3]"),
    "sizes": spec("kind = 'cournot', agents = [10, 1000000, 900000]"),
    "traces": spec(MILLION, rest="record = { state = true, traces = ['x', 'u', 'gradient'] }"),
    "auto": spec("kind = 'cournot', agents = 500000", "topology = 'torus'", "name = 'dagt-hb'"),
    "held-out": spec(FEWER, "topology = 'torus'", "name = 'dagt'", rest="tuning.seed = [5, 6, 7, 8]"),
}


def run(dagt: str, text: str, limit: float) -> tuple[int, float, str]:
    """The exit code, the peak of resident memory, and what it said."""
    with tempfile.TemporaryDirectory() as directory:
        Path(directory, "spec.toml").write_text(text)
        with subprocess.Popen(
            [dagt, "run", "spec.toml", "--threads", "1"],
            cwd=directory,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (int(limit), int(limit))),
        ) as process:
            assert process.stderr is not None
            said = process.stderr.read()
            _, status, usage = os.wait4(process.pid, 0)
    return os.waitstatus_to_exitcode(status), usage.ru_maxrss * 1024, said


def in_bytes(size: str) -> float:
    number, unit = size.split()
    return float(number) * {"bytes": 1, "kB": 1e3, "MB": MB, "GB": 1e9}[unit]


def main() -> int:
    dagt = str(Path(sys.argv[1]).resolve())
    failures = 0
    print("case             resident   least limit")
    for name in sys.argv[2:] or CASES:
        limit = TOO_LITTLE
        while True:
            code, peak, said = run(dagt, CASES[name], limit)
            refusal = re.search(r"about (\S+ \w+) of memory, but .* leaves (\S+ \w+)", said)
            if refusal is None:
                break
            need, left = map(in_bytes, refusal.groups())
            limit += 1.005 * need - left
        ending = "" if code == 0 else f"   FAILED: {said[:200]!r}"
        print(f"{name:15} {peak / MB:6.0f} MB {limit / MB:10.0f} MB{ending}", flush=True)
        failures += code != 0
    return failures


if __name__ == "__main__":
    sys.exit(main())
