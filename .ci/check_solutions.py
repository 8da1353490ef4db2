"""Checks the reference solutions of drawn problems against CVXPY, which knows nothing of our code.

Each problem is read back from its results file, so only its data comes from `dagt`.

Usage: check_solutions.py PATH_TO_DAGT
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cvxpy as cp
import h5py
import numpy as np

SEEDS = 5
AGENTS = 7
DIM = 6
LOAD = np.array([2.0, 2.4, 1.5, 0.7, 0.9, 1.6])
CAP = 1.15
ROWS = 8

# Clarabel is asked for more digits than are compared.
ACCURACY = 1e-9
SETTINGS = {"tol_gap_abs": 1e-14, "tol_gap_rel": 1e-14, "tol_feas": 1e-14, "max_iter": 500}

# An interior-point solver has only half its digits in x, at the edge of a ball or at a weak bound.
ACCURACY_OF_X = 1e-6


@dataclass(frozen=True)
class Instance:
    """One stored problem."""

    file: h5py.File
    number: int

    def entry(self, path: str) -> Any:
        """Its entry of a list."""
        offsets = self.file[f"instances/{path}/offsets"]
        return self.file[f"instances/{path}/values"][offsets[self.number] : offsets[self.number + 1]]

    def column(self, name: str) -> Any:
        """One number for each agent."""
        return self.entry(f"data/{name}")

    def vectors(self, name: str) -> Any:
        """One row for each agent."""
        return np.column_stack([self.column(f"{name}_{k + 1}") for k in range(DIM)])


@dataclass(frozen=True)
class Posed:
    """A problem in CVXPY. For a game, `potential` is what its equilibrium minimises."""

    cost: Any
    constraints: list[Any]
    potential: Any = None


def charging(instance: Instance, x: cp.Variable, capped: bool, game: bool) -> Posed:
    """Vehicles with budgets. The price is affine, so the game has a potential."""
    total = cp.sum(x, axis=0)
    common = instance.column("wear") @ cp.sum(cp.square(x), axis=1) + 0.5 * LOAD @ total
    constraints = [x >= 0, x <= instance.vectors("upper"), cp.sum(x, axis=1) == instance.column("total")]
    if capped:
        constraints.append(total / AGENTS <= CAP)
    potential = common + 0.25 / AGENTS * (cp.sum_squares(total) + cp.sum_squares(x))
    return Posed(common + 0.5 / AGENTS * cp.sum_squares(total), constraints, potential if game else None)


def tethered(instance: Instance, x: cp.Variable, norm: int) -> Posed:
    """Agents in balls, under an equation on their mean, with a cost that is not quadratic."""
    mean = cp.sum(x, axis=0) / AGENTS
    cost = cp.sum_squares(x - instance.vectors("r")) + AGENTS * cp.sum_squares(mean) + cp.sum(cp.logistic(x))
    within = cp.norm(x - instance.vectors("center"), norm, axis=1) <= instance.column("radius")
    return Posed(cost, [within, mean[0] == 0.05])


def dispatch(instance: Instance, x: cp.Variable) -> Posed:
    """Generators, of which some have linear costs."""
    output = x[:, 0]
    cost = instance.column("kappa") @ cp.square(output) + instance.column("theta") @ output
    cost += instance.column("sigma").sum()
    return Posed(cost, [output >= 0, output <= instance.column("upper"), cp.sum(output) == 20])


def polytope(instance: Instance, x: cp.Variable, capped: bool, game: bool) -> Posed:
    """Random rows of each agent's own, with the redundant and the degenerate ones left out, and two kinks."""
    total = cp.sum(x, axis=0)
    common = cp.sum_squares(x - instance.vectors("r")) + 0.3 * cp.sum(cp.pos(x - 0.2))
    common += instance.column("w") @ cp.sum(cp.abs(x), axis=1)
    constraints = [cp.abs(x) <= 1.5, cp.sum(x, axis=1) == 0]
    for row in range(1, ROWS + 1):
        products = cp.sum(cp.multiply(instance.vectors(f"a_{row}"), x), axis=1)
        constraints.append(products <= instance.column(f"b_{row}"))
    if capped:
        constraints.append(total / AGENTS <= 0.05)
    potential = common + 0.5 / AGENTS * (cp.sum_squares(total) + cp.sum_squares(x))
    return Posed(common + cp.sum_squares(total) / AGENTS, constraints, potential if game else None)


def sparse(instance: Instance, x: cp.Variable, term: str) -> Posed:
    """Logistic losses with an l1 term: alone, with a norm, on a budget, or for one x that all share."""
    cost = 0.1 * cp.sum_squares(x - instance.vectors("r")) + instance.column("w") @ cp.sum(cp.abs(x), axis=1)
    for row in range(1, ROWS + 1):
        cost += cp.sum(cp.logistic(cp.sum(cp.multiply(instance.vectors(f"a_{row}"), x), axis=1)))
    if term == "norm":
        cost += 0.7 * cp.sum(cp.norm(x, 2, axis=1))
    constraints = {"budget": [cp.sum(x, axis=1) == 1, x >= -0.5], "consensus": [x[1:] == x[:-1]]}
    return Posed(cost, constraints.get(term, []))


CHARGING = f"""kind = "formula"
dim = {DIM}
cost = "wear*dot(x, x) + 0.5*dot(load + u, x)"
shared.load = {LOAD.tolist()}
draw = {{ wear = "uniform(0.1, 0.4)", total = "uniform(4, 7)", upper = "uniform(1.5, 2.5, dim)" }}
set = "budget"
lower = 0
"""
TETHERED = f"""kind = "formula"
dim = {DIM}
cost = "dot(x - r, x - r) + dot(u, u) + sum(log(1 + exp(x)))"
draw = {{ r = "gaussian(0, 1.5, dim)", center = "gaussian(0, 0.3, dim)", radius = "uniform(1, 4)" }}
aggregate_lower = [[0.05{", -inf" * (DIM - 1)}]]
aggregate_upper = [[0.05{", inf" * (DIM - 1)}]]
"""
DISPATCH = """kind = "dispatch"
demand = 20
lower = 0
draw = { kappa = "mod(i, 3)*uniform(0.1, 1)", upper = "uniform(4, 8)" }
"""
DRAWN = f"""kind = "formula"
dim = {DIM}
draw.r = "gaussian(0, 1.5, dim)"
draw.w = "uniform(0, 0.5)"
draw.a = "gaussian(0, 1, {ROWS}, dim)"
"""
# Several rows pass through 0, and the last two constraints follow from the first two.
POLYTOPE = f"""{DRAWN}draw.b = "max(uniform(-0.5, 1.5, {ROWS}), 0)"
cost = "dot(x - r, x - r) + dot(u, x)"
nonsmooth = "w*sum(abs(x)) + 0.3*sum(max(x - 0.2, 0))"
subject_to = ["a @ x <= b", "sum(x) == 0", "3*a @ x <= 3*b + sum(x)", "sum(a @ x) <= sum(b)"]
lower = -1.5
upper = 1.5
"""
SPARSE = f"""{DRAWN}cost = "sum(softplus(a @ x)) + 0.1*dot(x - r, x - r)"
nonsmooth = "w*sum(abs(x))"
"""
CAPPED = f"aggregate_upper = {CAP}\n"
GAME = 'solution = "nash"\n'

PROBLEMS: dict[str, tuple[str, Callable[[Instance, cp.Variable], Posed]]] = {
    "budget": (CHARGING, lambda instance, x: charging(instance, x, capped=False, game=False)),
    "bounds on u": (CHARGING + CAPPED, lambda instance, x: charging(instance, x, capped=True, game=False)),
    "game": (CHARGING + GAME, lambda instance, x: charging(instance, x, capped=False, game=True)),
    "game with bounds": (CHARGING + CAPPED + GAME, lambda case, x: charging(case, x, capped=True, game=True)),
    "ball": (TETHERED + 'set = "ball"', lambda instance, x: tethered(instance, x, 2)),
    "l1-ball": (TETHERED + 'set = "l1-ball"', lambda instance, x: tethered(instance, x, 1)),
    "dispatch": (DISPATCH, dispatch),
    "polytope": (POLYTOPE, partial(polytope, capped=False, game=False)),
    "polytope, capped": (POLYTOPE + "aggregate_upper = 0.05", partial(polytope, capped=True, game=False)),
    "polytope, a game": (
        POLYTOPE + GAME + "aggregate_upper = 0.05",
        partial(polytope, capped=True, game=True),
    ),
    "l1": (SPARSE, partial(sparse, term="")),
    "l1 and a norm": (SPARSE.replace('abs(x))"', 'abs(x)) + 0.7*norm(x)"'), partial(sparse, term="norm")),
    "l1 on a budget": (
        SPARSE + 'set = "budget"\nshared.total = 1\nlower = -0.5',
        partial(sparse, term="budget"),
    ),
    "l1 in a consensus": (SPARSE + 'solution = "consensus"', partial(sparse, term="consensus")),
}


def differences(instance: Instance, pose: Callable[[Instance, cp.Variable], Posed]) -> tuple[float, float]:
    """How far the stored solution is from CVXPY's: in x, and in what both minimise."""
    stored = instance.entry("optimum").reshape(AGENTS, -1)
    x = cp.Variable(stored.shape)
    posed = pose(instance, x)
    minimised = posed.cost if posed.potential is None else posed.potential
    least = cp.Problem(cp.Minimize(minimised), posed.constraints).solve(cp.CLARABEL, **SETTINGS)
    in_x = float(np.abs(x.value - stored).max())

    x.value = stored
    violation = max((float(np.max(constraint.violation())) for constraint in posed.constraints), default=0)
    of_the_cost = abs(posed.cost.value - instance.file["instances/objective"][instance.number])
    return in_x, max(violation, max(abs(minimised.value - least), of_the_cost) / max(1, abs(least)))


def main(dagt: str) -> None:
    """Fails at the first problem that differs."""
    for name, (keys, pose) in PROBLEMS.items():
        spec = f"""seed = {{ from = 1, to = {SEEDS} }}
method = {{ name = "primal-dual", step = 0.01, parameters = {{ penalty = 1, dual_step = 0.1 }} }}
stop.max_iterations = 0
[problem]
agents = {AGENTS}
{keys}"""
        with tempfile.TemporaryDirectory() as directory:
            Path(directory, "spec.toml").write_text(spec)
            subprocess.run([dagt, "run", "spec.toml"], cwd=directory, check=True, stdout=subprocess.DEVNULL)
            with h5py.File(Path(directory, "spec.h5")) as file:
                in_x, in_cost = np.max([differences(Instance(file, k), pose) for k in range(SEEDS)], axis=0)
        print(f"{name:18} x differs by {in_x:.0e}, and the cost or a constraint by {in_cost:.0e}")
        if not (in_x < ACCURACY_OF_X and in_cost < ACCURACY):
            sys.exit(f"the solution of `{name}` is not CVXPY's")


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
