"""Writes the files beside it with NumPy and SciPy. `tests/all/arrays.rs` knows their numbers."""

from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

HERE = Path(__file__).parent

# Entry (agent, row, column) is 6*agent + 3*row + column, so each has another number.
A = np.arange(24.0).reshape(4, 2, 3)
TYPES = ["<f2", ">f4", ">f8", "i1", ">i2", "<i4", ">i8", "u1", "<u2", ">u4", "<u8"]

# Agent k hears agent k + 1, so a transposed matrix would show.
W = 0.75 * np.eye(4) + 0.25 * np.roll(np.eye(4), 1, axis=1)


def main() -> None:
    """Writes them all."""
    typed = {f"t{k}": A.astype(code) for k, code in enumerate(TYPES)}
    np.savez_compressed(HERE / "types.npz", allow_pickle=False, **typed)
    columns = {
        "A": np.asfortranarray(A),
        "c": np.array([-1, 2, -3, 4], dtype="i2"),
        "on": np.array([True, False, False, True]),
        "price": np.array(0.5),
        "upper": np.array([1.0, np.nan, 3.0, 4.0]),
        "load": np.arange(5.0),
        "z": np.ones(4) * 1j,
        "names": np.array(["a", "b", "c", "d"]),
        "ragged": np.array([np.ones(k + 1) for k in range(4)], dtype=object),
    }
    np.savez(HERE / "agents.npz", allow_pickle=True, **columns)
    for_matlab = columns | {"c": columns["c"].reshape(4, 1), "options": {"tolerance": 1.0}}
    scipy.io.savemat(HERE / "agents.mat", for_matlab, do_compression=True)
    scipy.io.savemat(HERE / "level4.mat", {"W": W}, format="4")

    np.save(HERE / "w.npy", np.asfortranarray(W))
    for name in ("csr", "csc", "coo", "dia"):
        scipy.sparse.save_npz(HERE / f"{name}.npz", scipy.sparse.coo_array(W).asformat(name))
    blocks = scipy.sparse.bsr_array(W, blocksize=(2, 1))
    scipy.sparse.save_npz(HERE / "bsr.npz", blocks, compressed=False)
    sparse = scipy.sparse.csc_array(W)
    scipy.io.savemat(HERE / "graphs.mat", {"N": 4, "W": W, "S": sparse, "L": sparse > 0})


if __name__ == "__main__":
    main()
