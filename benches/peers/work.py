"""The work that a peer does: DAGT-HB on the very problems, graph and runs of a results file."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Does all the runs, and returns the least error of each. Keeping the least obliges a compiler to
# evaluate every error, as a stopping test would.
Peer = Callable[[], Array]

AGENTS = 50


@dataclass(frozen=True)
class Work:
    """Each of `columns` and `optima` has one row for each seed."""

    topology: str
    columns: dict[str, Array]
    optima: Array
    weights: Array  # dense
    steps: Array
    momenta: Array
    iterations: int


def read_work(path: Path) -> Work:
    """The work of a results file, whose weights must be Metropolis's."""
    with h5py.File(path) as file:
        data = file["instances/data"]
        seeds = len(file["instances/agents"])
        sources, receivers = file["graphs/links/values"][:].astype(int).reshape(-1, 2).T
        degrees = np.bincount(sources)
        weights = np.zeros((AGENTS, AGENTS))
        weights[receivers, sources] = 1 / (1 + np.maximum(degrees[sources], degrees[receivers]))
        return Work(
            topology=file["runs/topology"].asstr()[0],
            columns={name: data[name]["values"][:].reshape(seeds, -1) for name in data},
            optima=file["instances/optimum/values"][:].reshape(seeds, -1),
            weights=weights + np.diag(1 - weights.sum(axis=1)),
            steps=file["runs/step"][:],
            momenta=file["runs/momentum"][:],
            iterations=int(file["runs/iterations"][0]),
        )
