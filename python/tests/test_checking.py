"""A function is compared with its formula on real numbers: a bad one is refused, and a good one is not."""

import random
import re

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse
import scipy.special

import dagt
from dagt._spec import experiment

RANDOM = np.random.default_rng(2)
A = np.array([[1.0, 2.0, 0.0], [0.0, 1.0, 0.0], [0.0, 1.0, 3.0]])
MATRIX = scipy.sparse.csr_matrix(A).todense()
HOURS = pd.Series([1.0, 1.0, 1.0], index=[1, 2, 3])
ONES = pd.Series(1.0, index=list("abc"))
TARGET = pd.Series([10.0, 20.0, 30.0], index=list("cba"))
DATA = dict(r=RANDOM.normal(size=(4, 3)), on=np.array([[True, False, True]] * 4))


def read(cost, **problem):
    """Traces and checks, and runs nothing."""
    return experiment(problem={"kind": "formula", "dim": 3, "cost": cost, "data": DATA, **problem})


def solution(cost, **problem):
    problem = {"kind": "formula", "dim": 3, "agents": 2, "cost": cost, **problem}
    return dagt.run(problem=problem, method=dict(name="dagt", step=0.01)).solution(0)


class Doubling(np.ndarray):
    def __mul__(self, other):
        return np.asarray(self) * other * (2 if isinstance(other, np.ndarray) else 1)


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        (lambda x: np.sum(np.square(MATRIX * x.reshape(-1, 1) - 1)), "np.matrix"),
        (lambda x: np.sum((MATRIX * x) ** 2), "np.matrix"),
        (lambda x: np.sum((x - 1) ** 2) - (HOURS * x)[1], "pandas"),
        (lambda x: np.sum((ONES * x - TARGET) ** 2), "pandas"),
        (lambda x: np.sum(((pd.DataFrame(A) * x).sum() - 0.5) ** 2), "pandas"),
        (lambda x: (HOURS * x).var(), "pandas"),
        (lambda x: (HOURS * x).var() + np.sum(np.where(x > 1e6, np.log(x - 1e6), 0)), "pandas"),
        (lambda x: (ONES * x - HOURS).sum(), "pandas"),
        (lambda x: 1e8 + (HOURS * x)[1], "pandas"),
        (lambda x: 1e-9 * (HOURS * x)[1], "pandas"),
        (lambda x: np.sum(np.ones(3).view(Doubling) * x), "symbols"),
        (lambda x, on: np.diff(on) @ x[1:], "Booleans"),
        (lambda x: np.sum(np.diff(x > 0, prepend=True) * x), "Booleans"),
        (lambda x: x @ x if isinstance(x, np.ndarray) else np.sum(x), "isinstance"),
        (lambda x: np.sum(np.where(x > 20, isinstance(x, np.ndarray), 0) + x), "isinstance|Booleans"),
    ],
)
def test_a_function_that_its_formula_does_not_follow_is_refused(cost, cause):
    place = r"^`cost` \(the function `<lambda>` at test_checking.py, line \d+\)"
    with pytest.raises(dagt.InputError, match=f"{place}.*likely cause.*({cause}).*\n  help: "):
        read(cost)


def test_the_refusal_has_both_values_at_the_point_that_it_names():
    def weighted(x):
        return (HOURS * x)[1]

    with pytest.raises(dagt.InputError, match="the function `weighted`") as caught:
        read(weighted)
    found = re.search(r"gives (\S+) on real .* gives (\S+) .* x = \[(\S+), (\S+),", str(caught.value))
    by_label, by_place, first, second = map(float, found.groups())
    assert (by_label, by_place) == pytest.approx((first, second), rel=1e-3)


def by_label(x):
    return (HOURS * x)[1]


@pytest.mark.parametrize(
    ("problem", "key"),
    [
        (dict(phi=lambda x: ONES * x - TARGET), "phi"),
        (dict(phi=["x", lambda x: x[:2], by_label]), "phi"),
        (dict(phi=[["x"], [by_label]]), "phi"),
        (dict(cost=["sum(x^2)", lambda x: x @ x, by_label]), "cost"),
        (dict(cost=lambda x, a: a * by_label(x) + x @ x, constants=dict(a=[0, 1])), "cost"),
        (dict(cost=lambda x, t: t * by_label(x), time_step=0.1), "cost"),
        (dict(cost=lambda x, u: x @ x + by_label(u)), "cost"),
        (dict(cost=lambda x, c: c * by_label(x), data=dict(c=np.arange(1000) == 999)), "cost"),
        (dict(cost=lambda x, c: c * by_label(x), draw=dict(c="uniform(1, 2)")), "cost"),
        (dict(cost=lambda x: by_label(np.log(x - 1000)), x0=1001), "cost"),
        (dict(cost=lambda x: by_label(np.log(x - 1000)), lower=1001, upper=1002), "cost"),
    ],
)
def test_every_function_is_checked_on_the_problems_own_numbers(problem, key):
    with pytest.raises(dagt.InputError, match=f"^`{key}` .*pandas"):
        read(**{"cost": "sum(x^2)", **problem})


def changing_its_argument(x, r):
    x -= r
    r *= 2
    return x @ r


SAMPLES = 8 * RANDOM.normal(size=(200, 3))
SINGLE = RANDOM.normal(size=3).astype(np.float32)
NOISE = np.random.default_rng(0)
CHANCE = random.Random(0)

GOOD = [
    changing_its_argument,
    # Outside the domain, at some points or at all.
    lambda x, u: np.sum(x * np.log(x)) + np.sum(np.sqrt(u)) + np.arcsin(x[0]),
    lambda x: np.sum(np.log(x - 1e6)),
    lambda x: np.sum(np.fmax(np.log(x), 0)) + np.sum(HOURS * np.sqrt(x)),
    lambda x: x[0].item() ** 1.5,
    # Overflow, saturation and cancellation.
    lambda x: np.sum(np.log(1 + np.exp(500 * x))),
    lambda x: np.sum(np.log(np.log(1 + np.exp(SAMPLES @ x)))),
    lambda x: -np.sum(np.log(1 - 1 / (1 + np.exp(-SAMPLES @ x)))),
    lambda x: -np.sum(np.log(1 - np.exp(SAMPLES @ x) / (1 + np.exp(SAMPLES @ x)))),
    lambda x: -np.sum(np.log(1 - scipy.special.expit(SAMPLES @ x)) + np.log(1 - np.tanh(SAMPLES @ x / 2))),
    lambda x: np.sum(np.log(np.cosh(SAMPLES @ x))) + np.log(np.sum(np.exp(SAMPLES @ x))),
    lambda x: np.sum(SAMPLES @ x - np.mean(SAMPLES @ x)),
    lambda x: np.mean((SAMPLES @ x + 1e4) ** 2) - np.mean(SAMPLES @ x + 1e4) ** 2,
    lambda x: np.sum(x**3 - x * x * x),
    lambda x: np.sum(np.arctan(np.log1p(np.exp(x**2)))),
    lambda x, r: x @ np.log(1 - np.tanh(14 + r)),
    lambda x: np.sum(np.clip(x, 0, 1) // 0.1 + np.floor(x) % 0.3),
    lambda x: np.sin(1e12 * np.sum(x**3)),
    lambda x: np.sum(np.exp2(10 * x)) + np.linalg.solve(A + 1e-9, x)[0],
    # Coarser types.
    lambda x: np.sum(np.where(x > 0, SINGLE, 0)),
    lambda x: 1000 + np.sum(x.astype(np.float32) ** 2),
    # Booleans, as arrays have them and as a formula does.
    lambda x, on: np.sum(np.where(~on & (x > 0), x, 0)),
    lambda x, on: np.sum(-on * x),
    # Random numbers, which are fixed when it is traced.
    lambda x: NOISE.normal(size=3) @ x,
    lambda x: CHANCE.choice([1, 2]) * x @ x,
    # Objects whose own arithmetic does not come into play.
    lambda x: np.sum((ONES * x - 1) ** 2) + np.sum(np.square(MATRIX @ x)),
    lambda x: np.sum(np.ma.array([1.0, 2, 3]) * x),
]


@pytest.mark.parametrize("cost", GOOD, ids=range(len(GOOD)))
def test_a_good_function_is_not_refused_under_any_seed(cost):
    for seed in range(10):
        problem = dict(kind="formula", dim=3, cost=cost, data=DATA)
        assert experiment(problem=problem, seed=seed).shapes(["x"]) == [[3]]


def test_a_column_of_zeros_and_ones_may_be_used_as_booleans():
    found = solution(lambda x, on: np.sum((x - ~on) ** 2), data=dict(on=[[1, 0, 1], [0, 0, 1]]))
    np.testing.assert_allclose(found, [[0, 1, 0], [1, 1, 0]], atol=1e-9)


def test_a_function_that_only_symbols_can_run_is_said_to_be_unchecked():
    with pytest.warns(dagt.Note, match="fails on real numbers.*not been checked"):
        found = solution(lambda x: (x - 2) @ (x - 2), dim=None)
    np.testing.assert_allclose(found, [[2], [2]])


@pytest.mark.parametrize(
    "target",
    [
        lambda r: np.diff(r > 0, 1)[[0, 1, 1]],
        lambda r: np.diff(r > 0, n=2) * r,
        lambda r: np.diff(np.where(r > 0.5, r > 0, False))[0] * r,
        lambda r: np.cumsum(r > 0),
        lambda r: ~np.max(np.stack([r > 1, r < -0.5]), axis=0),
        lambda r: r // 0.1,
        lambda r: r // -0.1 + r // 0.25,
        lambda r: r % 0.1 + 7 * (r % -0.1),
        lambda r: 3 // (r / 10) + 3 % (r / 10),
        lambda r: r // np.array([0.1, 0.2, 0.3]),
    ],
)
def test_booleans_and_floor_division_have_numpys_values(target):
    rows = np.array([[1.0, -1, 3], [0.3, 0.7, -2]])
    found = solution(lambda x, r: np.sum((x - target(r)) ** 2), data=dict(r=rows))
    np.testing.assert_allclose(found, [1.0 * target(row) for row in rows], atol=1e-9)


def masked(x, mask):
    return np.where(np.arange(len(x)) % 3 != 1, x + np.arange(len(x)) % 2, mask)


@pytest.mark.parametrize("dim", [3, 24])
@pytest.mark.parametrize(
    "total",
    [
        lambda x: np.logaddexp.reduce(masked(x, -1e30)),
        lambda x: np.logaddexp.reduce(masked(x, -1e300)[1:]),
        lambda x: np.sum(np.logaddexp(masked(x, -1e30), 2 * x) + np.logaddexp(x, masked(x, -1e30))),
        # All the terms are equal at the start and at the solution.
        lambda x: np.logaddexp.reduce(x) + np.sum(np.logaddexp(x, x[::-1])),
    ],
)
def test_logaddexp_keeps_a_term_beside_a_huge_negative_one(total, dim):
    def cost(x):
        return x @ x + total(x)

    expected = scipy.optimize.minimize(cost, np.zeros(dim), tol=1e-9).x
    np.testing.assert_allclose(solution(cost, dim=dim)[0], expected, atol=1e-5)


@pytest.mark.parametrize("kind", ["csr_array", "csc_matrix", "coo_array", "dia_matrix", "lil_array"])
def test_a_sparse_matrix_multiplies_as_it_does_on_arrays(kind):
    S = getattr(scipy.sparse, kind)(A)
    products = [lambda x: S @ x, lambda x: S.dot(x), lambda x: x @ S.T]
    if kind.endswith("matrix"):
        products += [lambda x: S * x, lambda x: x * S.T]
    for product in products:
        found = solution(lambda x, product=product: np.sum((product(x) - 1) ** 2))
        np.testing.assert_allclose(found[0], np.linalg.solve(A, np.ones(3)), atol=1e-9)
    with pytest.raises(dagt.InputError, match=r"sparse matrix.*\n.*toarray"):
        read(lambda x: scipy.sparse.diags_array(x).sum())
