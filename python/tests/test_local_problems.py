"""Constraints and nonsmooth terms as functions."""

import numpy as np
import pytest

import dagt

LOAD = np.array([2.0, 2.7, 2.7, 2.1, 1.2, 0.5, 0.5, 1.1, 1.9, 2.4])
HOMES = dict(
    kind="formula",
    dim=10,
    cost=lambda x, u, loss: loss * x @ x + 0.5 * (LOAD + u) @ x,
    data=dict(loss=[0.1, 0.2, 0.15], charge=[0.5, 0.9, 0.2], capacity=[1.0, 1.5, 2.0]),
)
CONSTRAINTS = ["charge + cumsum(x) >= 0", "charge + cumsum(x) <= capacity", "sum(x) == 0", "diff(x) <= 0.3"]


def solution(**keys):
    results = dagt.run(problem={**HOMES, **keys}, method=dict(name="dagt", step=0.3), progress=False)
    assert list(results.table.status) == ["converged"]
    return np.ravel(results.solution(0))


def battery(x, charge, capacity):
    level = charge + np.cumsum(x)
    return (level >= 0) & (level <= capacity), x.sum() == 0, x[1:] - x[:-1] <= 0.3


@pytest.mark.parametrize(
    "subject_to",
    [
        battery,
        [
            lambda x, charge: charge + np.tril(np.ones((10, 10))) @ x >= 0,
            CONSTRAINTS[1],
            lambda x: [np.sum(x) == 0, *(x[k + 1] <= x[k] + 0.3 for k in range(9))],
        ],
    ],
)
def test_a_constraint_may_be_a_function(subject_to):
    expected = solution(subject_to=CONSTRAINTS)
    levels = np.array(HOMES["data"]["charge"])[:, None] + np.cumsum(expected.reshape(3, 10), axis=1)
    assert levels.min() == pytest.approx(0, abs=1e-12)
    np.testing.assert_allclose(solution(subject_to=subject_to), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("function", "text"),
    [
        (lambda x: 0.3 * np.linalg.norm(x, 1), "0.3*sum(abs(x))"),
        (lambda x, charge: np.linalg.norm(x - charge), "norm(x - charge)"),
        (lambda x: np.maximum(-x[2:] - 0.1, 0).sum(), "sum(max(-x - 0.1, 0)*[0, 0, 1, 1, 1, 1, 1, 1, 1, 1])"),
    ],
)
def test_a_nonsmooth_term_may_be_a_function(function, text):
    data = {name: HOMES["data"][name] for name in ("loss", "charge") if name in "loss " + text}
    expected = solution(nonsmooth=text, data=data)
    np.testing.assert_allclose(solution(nonsmooth=function, data=data), expected, atol=1e-10)


def test_a_list_of_lists_of_constraints_is_an_axis():
    results = dagt.run(
        problem=dict(
            kind="formula",
            agents=3,
            cost=lambda x1: (x1 - 2) ** 2,
            subject_to=[[lambda x1: x1 <= 1], ["x1 <= 0.5"]],
        ),
        method=dict(name="dagt", step=0.1),
        progress=False,
    )
    np.testing.assert_allclose([np.ravel(results.solution(row)) for row in (0, 1)], [[1] * 3, [0.5] * 3])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (dict(subject_to=lambda x: x @ x <= 1), "not affine"),
        (dict(subject_to=lambda x: x.sum() - 1), "gives no comparison"),
        (dict(subject_to=lambda x: 0 <= x.sum() <= 1), "cannot be traced"),
        (dict(nonsmooth=lambda x: abs(x)), "must give one number"),
    ],
)
def test_what_is_no_constraint_or_term_is_refused(keys, words):
    with pytest.raises(dagt.InputError, match=words):
        solution(**keys)
