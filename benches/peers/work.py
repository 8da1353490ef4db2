"""The work that a peer does: DAGT-HB on the very problems, graph and runs of a results file."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Does all the runs, and returns the least error of each. Keeping the least obliges a compiler to
# evaluate every error, as a stopping test would.
Peer = Callable[[], Array]

# In every row whose agents have one or two numbers.
AGENTS = 50


@dataclass(frozen=True)
class Work:
    """Each of `columns` and `optima` has one row for each seed."""

    # The `dagt` command, and the spec that it ran.
    program: Path
    spec: Path
    topology: str
    columns: dict[str, Array]
    # The vectors and matrices of the first seed, with the agent as their first axis, and the shared ones.
    arrays: dict[str, Array]
    optima: Array
    weights: Array  # dense
    steps: Array
    momenta: Array
    iterations: int

    @property
    def agents(self) -> int:
        """How many there are."""
        return len(self.weights)


def _arrays(instances: Any, agents: int) -> dict[str, Array]:
    """A large array is one dataset. A small one has a list for each entry, such as `A_2_3`."""
    entries: dict[str, dict[tuple[int, ...], Array]] = {}
    for title, column in instances["data"].items():
        name, *places = title.split("_")
        entries.setdefault(name.lower(), {})[tuple(map(int, places))] = column["values"][:agents]
    arrays = {
        name: np.stack([columns[index] for index in sorted(columns)], axis=1).reshape(agents, *max(columns))
        for name, columns in entries.items()
    }
    for name, by_shape in instances.get("arrays", {}).items():
        for shape, array in by_shape.items():
            arrays[name.lower()] = array["values"][:agents].reshape(agents, *map(int, shape.split("x")))
    return arrays


def read_work(path: Path, program: Path, spec: Path) -> Work:
    """The work of a results file, whose weights must be Metropolis's."""
    shared = tomllib.loads(spec.read_text())["problem"].get("shared", {})
    with h5py.File(path) as file:
        data = file["instances/data"]
        seeds = len(file["instances/agents"])
        agents = int(file["instances/agents"][0])
        sources, receivers = file["graphs/links/values"][:].astype(int).reshape(-1, 2).T
        degrees = np.bincount(sources)
        weights = np.zeros((agents, agents))
        weights[receivers, sources] = 1 / (1 + np.maximum(degrees[sources], degrees[receivers]))
        return Work(
            program=program,
            spec=spec,
            topology=file["runs/topology"].asstr()[0],
            columns={name: data[name]["values"][:].reshape(seeds, -1) for name in data},
            arrays=_arrays(file["instances"], agents) | {name: np.array(shared[name]) for name in shared},
            optima=file["instances/optimum/values"][:].reshape(seeds, -1),
            weights=weights + np.diag(1 - weights.sum(axis=1)),
            steps=file["runs/step"][:],
            momenta=file["runs/momentum"][:],
            iterations=int(file["runs/iterations"][0]),
        )
