"""NumPy accepts the certificates of `dagt prove`, and CVXPY finds that their rates are the least.

Usage: check_proofs.py PATH_TO_DAGT
"""

import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import cvxpy as cp
import numpy as np
from verify_proofs import Array, Json, holds, inequalities

MARKET = dict(hessian_lower=[[1, 0.5], [0.5, 0]], hessian_upper=[[5, 0.5], [0.5, 0]], phi=1)
JOINT = dict(hessian_lower=[[1, 0], [0, 1]], hessian_upper=[[10, 0], [0, 10]], phi_norm=1)
CONVEX_F = dict(
    hessian_lower=[[-1, 0], [0, -1]], hessian_upper=[[5, 0], [0, 5]], phi_norm=1, curvature=[1, 6]
)
DOUBLE = dict(name="double-momentum", momentum=0.2, parameters=dict(gain=1.2, inertia=0.3))

CASES: list[tuple[Json, Json]] = [
    (MARKET, dict(name="dagt-nes", step=0.15, momentum=0.3)),
    (dict(MARKET, sets=True), dict(DOUBLE, step=0.2)),
    (dict(MARKET, spectrum=[-0.34, 0.9]), dict(DOUBLE, step=0.1)),
    (dict(MARKET, spectrum=[0, 0]), dict(name="dagt-hb", step=0.3, momentum=0.3)),
    (MARKET, dict(name="extra", step=0.1)),
    (dict(JOINT, nonsmooth=True), dict(name="dagt-hb", step=0.015, momentum=0.3)),
    (CONVEX_F, dict(name="dagt", step=0.005)),
]

# The least rate is bracketed by this share of its distance from 1, on each side.
BRACKET = 0.01

# CVXPY's margin counts as positive above this.
ACCURACY = 1e-7


def certificate_of(dagt: str, of_class: Json, method: Json) -> Json:
    with tempfile.TemporaryDirectory() as directory:
        spec, proofs = Path(directory, "spec.json"), Path(directory, "proofs.json")
        spec.write_text(json.dumps({"class": {"spectrum": [-0.3, 0.5], **of_class}, "method": method}))
        subprocess.run([dagt, "prove", spec, "-o", proofs], check=True, capture_output=True)
        certificate: Json = json.loads(proofs.read_text())["proofs"][0]["certificate"]
    return certificate


def basis(certificate: Json) -> list[dict[str, Array]]:
    """The matrices with one unknown at 1, and all the others at 0."""
    zeros = {name: np.zeros(np.shape(matrix)) for name, matrix in certificate["matrices"].items()}
    units = []
    for name, zero in zeros.items():
        is_symmetric = ":" not in name and name != "adjoint"
        for row, column in np.ndindex(zero.shape):
            if not is_symmetric or row <= column:
                unit = zero.copy()
                unit[row, column] = 1
                units.append({**zeros, name: np.maximum(unit, unit.T) if is_symmetric else unit})
    return units


def greatest_margin(certificate: Json, rate: float) -> float:
    """By how much all the inequalities can hold, with no unknown above 1."""
    each = [
        [terms.sum(axis=0) for terms in inequalities(certificate, unit, rate)] for unit in basis(certificate)
    ]
    unknowns, margin = cp.Variable(len(each), bounds=[-1, 1]), cp.Variable()
    constraints = []
    for matrices in zip(*each, strict=True):
        size = len(matrices[0])
        total = cp.reshape(np.reshape(matrices, (len(each), -1)).T @ unknowns, (size, size), order="C")
        constraints.append(total >> margin * np.eye(size))
    return float(cp.Problem(cp.Maximize(margin), constraints).solve(solver=cp.CLARABEL))


def main() -> None:
    # Below the least rate the best margin is exactly 0, which Clarabel finds only roughly.
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    for of_class, method in CASES:
        certificate = certificate_of(sys.argv[1], of_class, method)
        rate = certificate["rate"]
        lower, higher = (rate + sign * BRACKET * (1 - rate) for sign in (-1, 1))
        below, above = greatest_margin(certificate, lower), greatest_margin(certificate, higher)
        print(f"{method['name']}: {rate}, with margins of {below:.1e} below and {above:.1e} above")
        assert holds(certificate)
        assert not holds({**certificate, "rate": lower})
        assert below < ACCURACY < above


if __name__ == "__main__":
    main()
