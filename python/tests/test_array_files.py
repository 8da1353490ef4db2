"""Large arrays, from memory and from the files that NumPy writes."""

import io
from pathlib import Path

import h5py
import numpy as np

import dagt

CHANCE = np.random.default_rng(0)
MATRICES = CHANCE.normal(size=(3, 501, 2))
TARGETS = CHANCE.normal(size=(3, 501))
SETTINGS = dict(method=dict(name="dagt", step=1e-3))


def test_arrays_give_one_solution_from_memory_and_from_a_file(command):
    def cost(x, A, b):
        return np.sum((A @ x - b) ** 2)

    np.savez_compressed("d.npz", A=np.asfortranarray(MATRICES), b=TARGETS.astype(">f8"))
    expected = [np.linalg.lstsq(A, b, rcond=None)[0] for A, b in zip(MATRICES, TARGETS, strict=True)]
    for name, data in dict(memory=dict(A=MATRICES, b=TARGETS), file=Path("d.npz")).items():
        problem = dict(kind="formula", dim=2, data=data, cost=cost)
        dagt.run(problem=problem, output=f"{name}.h5", **SETTINGS)
        np.testing.assert_allclose(dagt.load(f"{name}.h5").solution(0), expected, atol=1e-9)
        command("verify", f"{name}.h5")
        with h5py.File(f"{name}.h5") as file:
            group = file["instances/arrays/a/501x2"]
            first, end = group["rows"][0]
            np.testing.assert_array_equal(group["values"][first:end], MATRICES)
            stored = np.load(io.BytesIO(file["inputs/contents/values"][:].tobytes()))
        np.testing.assert_array_equal(stored["A"], MATRICES)


def test_a_shared_array_may_be_named_by_its_path():
    np.save("load.npy", [1.0, 2.0, 4.0])
    shared = dict(load=Path("load.npy"))
    problem = dict(
        kind="formula", agents=2, dim=3, shared=shared, cost=lambda x, load: (x - load) @ (x - load)
    )
    np.testing.assert_allclose(dagt.run(problem=problem, **SETTINGS).solution(0), [[1, 2, 4]] * 2)
