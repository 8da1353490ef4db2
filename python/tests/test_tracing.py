"""A traced function has the values that NumPy gives it, or else is refused with a remedy."""

import functools
import math
import random

import numpy as np
import pandas as pd
import pytest
import scipy.special

import dagt

pytestmark = pytest.mark.filterwarnings("ignore::dagt.Note")

AGENTS = 4
RANDOM = np.random.default_rng(1)
X = RANDOM.uniform(0.2, 1.8, (AGENTS, 3))
DATA = dict(
    c=RANDOM.uniform(1, 2, AGENTS),
    r=RANDOM.uniform(0.5, 1.5, (AGENTS, 3)),
    M=RANDOM.normal(size=(AGENTS, 2, 3)),
)
A = RANDOM.normal(size=(3, 3))
W = np.array([1.0, 2.0, 4.0])


def traced_costs(function, **problem):
    """Each agent's cost at X, with u = 2x. One iteration of a method that has no other aim puts it in x."""
    results = dagt.run(
        problem={
            "kind": "formula",
            "dim": 3,
            "cost": function,
            "data": {**DATA, "x0": X},
            "lower": 0.1,
            "upper": 2,
            **problem,
        },
        method=dict(name="probe", equations="x' = 0*project(x) + cost(x, 2*x)"),
        stop=dict(metric="gradient", tolerance=0, max_iterations=1),
        record=dict(state=True),
    )
    assert results.table.iterations[0] == 1
    return results.state(0)[:, 0]


def formula_of(results):
    return results.table.cost[0]


def numpy_costs(function):
    return [function(X[i], 2 * X[i], DATA["c"][i], DATA["r"][i], DATA["M"][i]) for i in range(AGENTS)]


def with_a_loop(x, u, c, r, M):
    total = 0
    for k, (entry, anchor) in enumerate(zip(x, r, strict=True)):
        total += (k + 1) * (entry - anchor) ** 2
    return total / len(x)


def changing_arrays(x, u, c, r, M):
    y = np.zeros_like(x, dtype=float)
    for k in range(2):
        y[k] = x[k] * c
        y[k] += 1
    y[1:] = r[:2]
    same = y
    before = y.copy()
    y *= 2
    y += x
    z = np.array(x)
    z[0] = 5
    return same @ W + before @ r + z @ x


FUNCTIONS = [
    with_a_loop,
    changing_arrays,
    lambda x, u, c, r, M: x[0] * (2 if np.isscalar(c) else 3) + (5 if np.isscalar(x) else 7),
    lambda x, u, c, r, M: np.sum(np.where((x > 0.5) * (x < 1.5), x, 0) + np.maximum(x > 1, r > 1)),
    lambda x, u, c, r, M: np.sum((x > 1).astype(float) + (r > 1).astype(int), dtype=float) + x[:1].item(),
    lambda x, u, c, r, M: (
        1.0 * (x > 1).any() + 2.0 * np.all(x > 0.5) + np.var(M, axis=0) @ x + M.transpose()[2, 1]
    ),
    lambda x, u, c, r, M: np.sum(np.select([x < 0.7, x < 1.4], [x, 2 * x], 9) + np.deg2rad(x)),
    lambda x, u, c, r, M: np.linalg.solve(A, x) @ W + M.flatten()[3] + (W[None, :] @ W[:, None]).item() * c,
    lambda x, u, c, r, M: c * np.sum((x - r) ** 2) + u @ u,
    lambda x, u, c, r, M: x[0] - (x[1] - x[2]) - x[0] / (x[1] * x[2]) / c,
    lambda x, u, c, r, M: (
        -(x[0] ** 2) + (-x[1]) ** 2 + (-2) ** 3 * x[2] ** -1.5 + (x[0] ** 2) ** c + 2 ** x[1] ** c
    ),
    lambda x, u, c, r, M: -(x[0] + c) * -x[1] - -3 + 1e-7 * x[2] + 1e20 / 3e19,
    lambda x, u, c, r, M: x @ A @ x + x.T @ A.T @ r + (A @ x).dot(W) + np.dot(c, x)[1],
    lambda x, u, c, r, M: np.sum((M @ x) ** 2) + (M.T @ (M @ x))[2] + (x @ M.T)[1] + np.trace(M.T @ M @ A),
    lambda x, u, c, r, M: (
        np.sum(M * x) + np.sum(M, axis=0) @ x + M.sum(1)[0] + M.mean(axis=-1, keepdims=True)[1, 0]
    ),
    lambda x, u, c, r, M: (
        np.sum(np.diff(x) ** 2) + np.cumsum(x)[-1] + x[::-1] @ r + np.roll(x, 1) @ W + x[[0, 2]].sum()
    ),
    lambda x, u, c, r, M: (
        np.linalg.norm(x - r)
        + np.linalg.norm(x, 1)
        + np.linalg.norm(x - r, np.inf)
        + np.linalg.norm(x, ord=3)
    ),
    lambda x, u, c, r, M: (
        np.linalg.norm(M) * x[0] + np.linalg.norm(M - x, axis=1).sum() + np.linalg.norm(x[1:])
    ),
    lambda x, u, c, r, M: np.mean(x) + x.var() + np.std(u, ddof=1) + np.prod(x) + x.max() - np.min(u),
    lambda x, u, c, r, M: (
        np.sum(np.where(x > r, x**2, -x)) + np.where((x[0] > 1) & (c > 1.5) | ~(x[1] <= 1), 1, 2)
    ),
    lambda x, u, c, r, M: (
        np.sum((x > 1) * x) + np.sum(x >= r) + (x[0] == x[0]) * 3 + (x[0] != x[1]) * 5 + np.where(c, 7, 9)
    ),
    lambda x, u, c, r, M: np.sum(
        np.clip(x, 0.5, 1) + x.clip(min=1) + np.clip(x, None, r) + np.clip(x, -np.inf, 1)
    ),
    lambda x, u, c, r, M: np.sum(
        np.maximum(x, 1) * np.minimum(x, r) + abs(x - 1) + np.sign(x - 1) + np.hypot(x, c)
    ),
    lambda x, u, c, r, M: np.sum(
        np.exp(x) + np.expm1(x) + np.exp2(x) + np.log(x) + np.log2(x) + np.log10(x) + np.sqrt(x)
    ),
    lambda x, u, c, r, M: np.sum(
        np.sin(x) + np.cos(u) + np.tan(x / 2) + np.sinh(x) + np.cosh(r) + np.tanh(x)
    ),
    lambda x, u, c, r, M: np.sum(
        np.arcsin(x / 2) + 2 * np.arccos(x / 2) + np.arctan(x) + np.reciprocal(x) + np.square(x)
    ),
    lambda x, u, c, r, M: (
        np.sum(np.floor(u) + np.ceil(u) + np.round(u) + u.round(1) + -u % 0.7 + u // 0.7) + round(x[0])
    ),
    lambda x, u, c, r, M: (
        np.sum(np.logaddexp(0, x) + np.logaddexp(x, r)) + np.logaddexp.reduce(x) + np.add.reduce(x)
    ),
    lambda x, u, c, r, M: np.sum(
        scipy.special.expit(x) + scipy.special.log_expit(x) + scipy.special.huber(0.3, x - r)
    ),
    lambda x, u, c, r, M: np.sum(np.exp(np.array([x[0], 2 * x[1]]))) + np.stack([x[0], 1.0, c]) @ x + sum(x),
    lambda x, u, c, r, M: (
        np.concatenate([x, r[:1]]).sum()
        + np.sum(np.outer(x, r) * A)
        + np.diag(x)[1] @ W
        + np.hstack([c, x])[0]
    ),
    lambda x, u, c, r, M: (
        np.sum((x[:, None] - x[None, :]) ** 2) + M.reshape(3, 2)[1, 0] + M.ravel()[4] + x.reshape(-1, 1)[2, 0]
    ),
    lambda x, u, c, r, M: (
        np.polyval([1, -2, 3], x[0]) + np.einsum("ij,j->i", M, x)[0] + np.inner(x, r) + np.ones_like(x) @ x
    ),
    lambda x, u, c, r, M: (
        np.sum([1, 2, 3] * x) + np.sum(x * np.array([True, False, True])) + np.float32(0.5) * x[W > 1].sum()
    ),
    lambda x, u, c, r, M: np.sum(np.asarray(x) ** 2) + np.sum(pd.Series(W) * x) + np.average(x, weights=W),
    lambda x, u, c, r, M: (
        np.linalg.solve(M.T @ M + np.eye(3), x) @ r
        + np.linalg.inv(M @ M.T)[0, 1]
        + np.linalg.solve(np.outer(x, x) + A, M.T).sum()
        + np.linalg.solve(M[:1, :1], x[:1])[0]
    ),
    lambda x, u, c, r, M: (
        np.sum(np.stack([x, r[::-1]]) * M)
        + np.sum(np.stack([x[::-1], r[::-1]]) * M)
        + np.sum(np.column_stack([x, r]) @ M)
        + np.concatenate([+x[::-1], +r[::-1]]) @ M.ravel()
        + np.sum(M[:, 1:2] @ x[None, :])
        + np.sum(M[:1] @ A + (M @ x[:, None])[1])
    ),
    lambda x, u, c, r, M: (
        np.sum(np.where((M > 0).T, 1, x[:, None]) + (~(x[:, None] < M.T) | (M.T == 0)))
        + M.max(axis=0) @ x
        + M.min()
        + np.logaddexp.reduce(M, axis=1).sum()
        + np.prod(M, axis=0)[1]
        + np.sum((M[:, :, None] * x).sum(axis=1) * M)
    ),
    lambda x, u, c, r, M: (
        np.diff(x, 2)[0]
        + np.diff(x, prepend=0) @ r
        + np.cumsum(M, axis=1)[1] @ x
        + x[:0].sum()
        + x[:0] @ r[:0]
    ),
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=range(len(FUNCTIONS)))
def test_a_traced_function_has_numpys_values(function):
    np.testing.assert_allclose(traced_costs(function), numpy_costs(function), rtol=1e-13)


def random_expression(chance, depth):
    """Python's text of a vector of three, or of a number. Its values stay moderate."""
    if depth == 0:
        return chance.choice(["x", "u", "r", "c", "W", "x[1]", "r[-1]", "2", "(-0.5)", "x[::-1]", "M[0]"])
    a, b = random_expression(chance, depth - 1), random_expression(chance, chance.randrange(depth))
    return chance.choice(
        [
            f"({a} + {b})",
            f"({b} - {a})",
            f"({a} * {b})",
            f"({a} / (1 + {b}**2))",
            f"(-{a})",
            f"({a}**2)",
            f"np.tanh({a})",
            f"np.mean({a})",
            f"(A @ (W * {a}))",
            f"((x + {a}) @ A.T)",
            f"np.where({a} < {b} + 0.123, {a}, {b})",
        ]
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_random_function_has_numpys_values(seed):
    function = eval(f"lambda x, u, c, r, M: np.sum(x * {random_expression(random.Random(seed), 4)})")
    np.testing.assert_allclose(traced_costs(function), numpy_costs(function), rtol=1e-11)


def solve(cost, **problem):
    return dagt.run(
        problem=dict(kind="formula", cost=cost, **problem), method="dagt-hb", record=dict(state=True)
    )


def test_whole_vectors_stay_whole_and_captured_arrays_are_stored(command):
    dim = 1000
    weights = np.linspace(1, 2, dim)
    anchors = np.random.default_rng(0).normal(size=(3, dim))
    calls = []

    def cost(x, r):
        calls.append(x.shape)
        return np.sum(weights * (x - r) ** 2)

    results = dagt.run(
        problem=dict(kind="formula", dim=dim, cost=cost, data=dict(r=anchors)),
        method=dict(name="dagt", step=0.3),
        seed=[1, 2],
    )
    assert set(calls) == {(dim,)} and len(calls) < 40
    assert formula_of(results) == "sum(array1*(x - r)^2)"
    np.testing.assert_allclose(results.solution(1), anchors, atol=1e-9)
    results.save("wide.h5")
    assert "every bit" in command("verify", "wide.h5")


def squared_again_and_again(x, u, c, r, M):
    y = x / 4
    for _ in range(60):
        y = y * y + 0.1 * r
    return -y.sum()


def nested_deeply(x, u, c, r, M):
    y = x
    for k in range(300):
        y = np.sin(k - y)
    return y @ r


@pytest.mark.parametrize("function", [squared_again_and_again, nested_deeply])
def test_named_lines_keep_a_formula_within_the_limits(function):
    np.testing.assert_allclose(traced_costs(function), numpy_costs(function), rtol=1e-12)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        (lambda x, r: (x - r) @ (x - r), "part1 = x - r\ndot(part1, part1)"),
        (lambda x, part1: (x - part1) @ (x - part1), "part_1 = x - part1\ndot(part_1, part_1)"),
        (lambda x, M: M[1] @ x + M[:, 0].sum() * M[0, 2], "dot(M[2], x) + sum(transpose(M)[1])*M[1, 3]"),
        (lambda x, M: np.sum(M.T @ (M @ x)), "sum(M @ x @ M)"),
        (lambda x, r: np.max(np.concatenate([x, [1], r])), "max([x, 1, r])"),
        (lambda x: np.mean(np.cumsum(x)) + np.min(np.diff(x)), "mean(cumsum(x)) + min(diff(x))"),
        (lambda x, M: np.sum(M * x), "sum(M*[[x], [x]])"),
        (lambda x, M: np.linalg.solve(M @ M.T, M @ x)[0], "solve(M @ transpose(M), M @ x)[1]"),
        (lambda x, i: np.where((i == 0) | ~(x[0] > 1), x[1], 2), "where(i == 0 or not (x[1] > 1), x[2], 2)"),
    ],
)
def test_numpys_operations_become_those_of_the_language(cost, expected):
    results = dagt.run(
        problem=dict(kind="formula", dim=3, cost=cost, data={**DATA, "part1": DATA["c"]}),
        method=dict(name="dagt", step=0.1),
        stop=dict(metric="gradient", max_iterations=1),
    )
    assert formula_of(results) == expected


def test_an_argument_i_is_the_agents_number():
    np.testing.assert_allclose(
        solve(lambda x, i: (x - 2 * i) ** 2, agents=3).solution(0)[:, 0], [0, 2, 4], atol=1e-9
    )


@pytest.mark.parametrize("dim", [8, 96, 1000])
def test_slices_and_running_sums_of_a_long_vector_fit_in_a_formula(dim):
    chance = np.random.default_rng(dim)
    start, samples = chance.uniform(0.2, 1.8, (2, dim)), chance.normal(size=(2, 80, dim - 1))

    def cost(x, B):
        fit = np.mean(np.logaddexp(0, B @ x[:-1] + x[-1]))
        return fit + np.sum((np.cumsum(x) - 1) ** 2) + np.diff(x, 2)[3] + np.roll(x, 3)[::2] @ x[1::2]

    found = traced_costs(cost, dim=dim, data=dict(x0=start, B=samples))
    np.testing.assert_allclose(found, list(map(cost, start, samples)), rtol=1e-12)


def test_u_has_the_shape_of_phi_and_the_solution_is_that_of_a_dense_solve():
    r = DATA["r"]
    B = A[:2]
    hessian = np.eye(3 * AGENTS) + np.kron(np.ones((AGENTS, AGENTS)), B.T @ B) / AGENTS
    expected = np.linalg.solve(hessian, r.ravel()).reshape(r.shape)

    def cost(x, u, r):
        first, second = u
        return np.sum((x - r) ** 2) + first**2 + second**2

    text = " + ".join(f"{float(entry)!r}*x{k + 1}" for k, entry in enumerate(B[1]))
    for phi in [lambda x: B @ x, lambda x: [B[0] @ x, B[1] @ x], [lambda x: B[0] @ x, text]]:
        results = solve(cost, dim=3, phi=phi, data=dict(r=r))
        np.testing.assert_allclose(results.solution(0), expected, atol=1e-9)
        np.testing.assert_allclose(results.state(0), expected, atol=1e-2)


def test_arguments_are_filled_from_every_source_of_names(tmp_path):
    pd.DataFrame(dict(r_1=[1, 2, 3], r_2=[4, 5, 6])).to_csv("agents.csv")

    def cost(x, r, drawn, common, gain, N, scale=2.0, e=3.0):
        return scale * e * np.sum((x - r[::-1] - drawn[1] - common[0, 1] - gain * N) ** 2)

    results = solve(
        cost,
        dim=2,
        data=tmp_path / "agents.csv",
        draw=dict(drawn="uniform(i, i, 2)"),
        shared=dict(common=np.array([[0, 10], [0, 0]])),
        constants=dict(gain=[100, 200]),
    )
    assert formula_of(results).startswith("6*")
    np.testing.assert_allclose(results.solution(1), np.array([[4, 1], [6, 3], [8, 5]]) + 610)


def test_a_default_gives_way_to_the_spec_but_a_partials_keyword_does_not():
    def cost(x, a=1.0, b=2.0):
        return (x - a - b) ** 2

    assert (
        formula_of(solve(functools.partial(cost, b=5), agents=2, constants=dict(a=3, b=4))) == "(x - a - 5)^2"
    )


@pytest.mark.parametrize(
    ("cost", "problem", "expected"),
    [
        (lambda x, r, R=7: (x - r - R) ** 2, {}, "(x - r - 7)^2"),
        (lambda x, R=7: (x - R) ** 2, {}, "(x - 7)^2"),
        (lambda x, u, U=7, N=2: (x - u - U) ** 2 + x**N, {}, "(x - u - 7)^2 + x^2"),
        (lambda x, t, T=7: (x - t / T) ** 2, dict(time_step=0.1), "(x - t/7)^2"),
        (lambda x, E=7: (x - E) ** 2, dict(data=dict(E=np.ones(2))), "(x - E)^2"),
        (lambda x, e=7: (x - e) ** 2, dict(constants=dict(e=5)), "(x - e)^2"),
        (lambda x, n, N: (x - n / N) ** 2, dict(data=dict(n=[1, 2])), "(x - n/N)^2"),
    ],
)
def test_an_argument_is_not_taken_for_a_name_in_another_letter_case(cost, problem, expected):
    assert formula_of(solve(cost, **{"data": dict(r=[1, 2]), **problem})) == expected


@pytest.mark.parametrize(
    ("cost", "data", "expected"),
    [
        (lambda x, e: np.sum((x - e) ** 2), dict(e=np.ones((2, 2))), "takes `e` for its own `e`"),
        (lambda x, E: np.sum((x - E) ** 2), dict(energy=[1, 2]), "unknown name `E`"),
        (lambda x, n: np.sum((x - n) ** 2), dict(r=[1, 2]), "unknown name `n`"),
        (lambda x, r, R: np.sum((x - r - R) ** 2), dict(r=[1, 2]), "one name"),
        (lambda x, r=1: np.sum((x - r) ** 2), dict(r=[1, np.nan], x0=[1, 2]), "lacks a value"),
    ],
)
def test_a_name_that_a_formula_would_misread_is_refused(cost, data, expected):
    with pytest.raises(dagt.InputError, match=expected):
        solve(cost, dim=2, data=data)


def test_arrays_may_be_called_x_and_e_in_capitals():
    data = dict(X=np.stack([np.diag([2.0, 4.0])] * 2), E=np.array([[2.0, 8.0], [6.0, 16.0]]))
    results = solve(lambda x, X, E: np.sum((X @ x - E) ** 2), dim=2, data=data)
    np.testing.assert_allclose(np.ravel(results.solution(0)), [1, 2, 3, 4])


def test_a_decorated_function_gets_its_arguments_in_order():
    def cost(x, r, *, k=2):
        return (x - r) ** k

    wrapped = functools.wraps(cost)(lambda *given, k: 3 * cost(*given, k=k))
    assert formula_of(solve(wrapped, data=dict(r=[1, 2]))) == "3*(x - r)^2"


def test_a_ufunc_can_be_phi_and_time_can_be_an_argument():
    results = dagt.run(
        problem=dict(
            kind="formula", agents=3, cost=lambda x, u, t: (x - t) ** 2 + u**2, phi=np.tanh, time_step=0.1
        ),
        method=dict(name="dagt", step=0.1),
        stop=dict(max_iterations=5),
    )
    assert (formula_of(results), results.table.phi[0]) == ("(x - t)^2 + u^2", "tanh(x)")


def test_vectors_of_one_have_a_coordinate():
    results = solve(lambda x, u, r: (x[0] - r[0]) ** 2 + u[-1] ** 2, dim=1, data=dict(r=[[2.0], [4.0]]))
    np.testing.assert_allclose(results.solution(0), [[0.5], [2.5]])


def test_an_axis_of_lengths_gets_a_formula_for_each():
    results = solve(lambda x: np.sum((x - 1) ** 2) + (np.mean(x) - x[-1] + 1) ** 2, agents=2, dim=[2, 3])
    assert [results.solution(row).shape for row in (0, 1)] == [(2, 2), (2, 3)]
    assert "mean(x) - x[2]" in results.table.cost[0] and "mean(x) - x[3]" in results.table.cost[1]


def test_a_list_of_costs_is_an_axis():
    results = solve([lambda x: (x - 1) ** 2, "(x - 2)^2", lambda x: (x - 3) ** 2], agents=2)
    assert [results.solution(row)[0, 0] for row in range(3)] == pytest.approx([1, 2, 3])


def with_an_if(x):
    if x[0] > 0:
        return x[0] ** 2
    return 0.0


def in_place(x):
    y = x * 2
    tail = y[1:]
    y += 1
    return tail.sum()


def through_a_view(x):
    y = np.asarray(x)
    y -= 1
    return x @ x


def with_a_fallback(x):
    try:
        return math.exp(x[0])
    except Exception:
        return 1000 + x[0]


def into_an_array(x):
    y = np.zeros(3)
    y[0] = x[0]
    return y.sum()


def doubling(x):
    for _ in range(10**9):
        x = x * x
    return x.sum()


def endless(x):
    return endless(x)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        (with_an_if, r"test_tracing.py, line \d+: `if`.*\n.*np.where"),
        (lambda x: max(x[0], 0), "np.maximum"),
        (lambda x: math.exp(x[0]), "np.exp"),
        (in_place, r"y = y \+ x"),
        (through_a_view, "read-only"),
        (with_a_fallback, "np.exp"),
        (lambda x: np.sum((x > 0) * (x > 1) + (x > 2)), "means `or`"),
        (lambda x: np.sum(x * np.ma.array(W, mask=[0, 1, 0])), "masked"),
        (lambda x: np.sum(x, where=W > 1), "no `sum` with `where`"),
        (lambda x: np.maximum(np.array([x[0], x[1]]), 0).sum(), "np.stack"),
        (lambda x: scipy.special.logsumexp(x), "test_tracing.py"),
        (into_an_array, "np.stack"),
        (lambda x: x[x > 0].sum(), "np.where"),
        (lambda x: np.sort(x)[0], "no `np.sort`"),
        (lambda x: np.linalg.det(np.outer(x, x)), "no `np.linalg.det`"),
        (lambda x: scipy.special.gamma(x[0]), "no `gamma`"),
        (lambda x: np.sum((x > 0) + (x > 1)), "means `or`"),
        (lambda x: np.where(x[0] > 0, x[0], np.inf), "`lower`"),
        (lambda x: np.sum(x * 1j), "real numbers"),
        (lambda x: np.sum(x * np.ones(4)), "shape"),
        (lambda x: x[3], "out of bounds"),
        (lambda x, c: c[0], "one number"),
        (lambda x: x**2, "np.sum"),
        (lambda x: None, "`return`"),
        (lambda x: "x1", "cannot be traced"),
        (lambda x: 1 / 0, "ZeroDivisionError"),
        (lambda x: 3.0, "depends on x"),
        (lambda x, rr: x @ rr, "argument `rr`.*\n.*valid names: x, u, c, r"),
        (lambda *all: 0, "no named argument"),
        (doubling, "100,000 characters"),
        (endless, "RecursionError"),
    ],
)
def test_what_cannot_be_traced_says_what_to_write(cost, expected):
    with pytest.raises(dagt.InputError, match=expected):
        traced_costs(cost)


def test_other_mistakes_with_functions_are_explained():
    with pytest.raises(dagt.InputError, match="`dim` makes x a vector"):
        solve(lambda x: x[1] ** 2, agents=3)
    with pytest.raises(dagt.InputError, match=r"(?s)as an index.*give `data=dict\(a=a\)`"):
        solve(lambda x, i: (x - [1, 2, 3][i]) ** 2, agents=3)
    with pytest.raises(dagt.InputError, match="cannot depend on u"):
        solve("x^2", agents=3, phi=lambda x, u: x + u)
    with pytest.raises(dagt.InputError, match="changes its shape"):
        solve(
            lambda x, r: (x - r.mean()) ** 2,
            agents=3,
            constants=dict(k=[2, 3]),
            draw=dict(r="uniform(0, 1, k)"),
        )
    with pytest.raises(dagt.InputError, match="unknown key `cost`"):
        dagt.run(problem=dict(kind="cournot", cost=lambda x: x**2))
