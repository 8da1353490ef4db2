"""Masks, column vectors, labels and letter case keep their meaning on the way into the library."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dagt

FIXED = dict(name="dagt", step=0.05)
NEAREST = dict(kind="formula", cost="sum((x - r)^2)")

APART = np.abs(np.subtract.outer(range(4), range(4)))
NEIGHBOURS = np.ma.masked_not_equal(APART, 1)


@pytest.mark.parametrize(
    "graph",
    [
        NEIGHBOURS,
        list(NEIGHBOURS),
        [list(row) for row in NEIGHBOURS],
        np.ma.masked_invalid(np.where(APART > 1, np.inf, APART)),
        np.ma.array(APART > 0, mask=APART > 1),
    ],
)
def test_a_masked_entry_of_a_graph_is_no_link(graph):
    rho = dagt.run(problem="cournot", network=graph, method=FIXED).table.rho[0]
    # The second eigenvalue of the path on four nodes, with Metropolis weights.
    assert rho == pytest.approx((1 + np.sqrt(2)) / 3)


ROWS = np.ma.masked_equal([[1.0, 2.0], [3.0, -999.0]], -999)


@pytest.mark.parametrize(
    "column",
    [ROWS, list(ROWS), tuple(ROWS), [list(row) for row in ROWS], pd.Series(list(ROWS), dtype=object)],
)
def test_a_masked_entry_of_the_data_is_a_gap(column):
    with pytest.raises(dagt.InputError, match="`r` lacks a value in (entry|the row) 1"):
        dagt.run(problem={**NEAREST, "dim": 2, "data": dict(r=column)})
    data = dict(r=np.array([[0.0, 9], [9, 9]]), upper=column)
    results = dagt.run(problem={**NEAREST, "dim": 2, "data": data}, method=FIXED)
    np.testing.assert_allclose(results.solution(0), [[0, 2], [3, 9]], atol=1e-9)


def test_a_masked_entry_elsewhere_is_refused():
    with pytest.raises(dagt.InputError, match="problem.shared.r"):
        dagt.run(problem={**NEAREST, "dim": 2, "shared": dict(r=list(ROWS))})


@pytest.mark.filterwarnings("ignore::dagt.Note")
@pytest.mark.parametrize("problem", [dict(kind="cournot"), dict(kind="dispatch", demand=100)])
def test_a_column_vector_is_a_column_to_a_built_in_problem(problem, command):
    data = dict(
        kappa=[1.0, 0, 3], theta=[12.0, 15, 11], sigma=[1.0, 2, 3], lower=[0, 0, 0], upper=[90, 80, 70]
    )

    def run(shape, **others):
        arrays = {name: np.reshape(values, shape) for name, values in data.items()}
        return dagt.run(problem={**problem, "data": arrays}, stop=dict(max_iterations=50), **others)

    flat, upright = run(-1), run((-1, 1), output="out.h5")
    np.testing.assert_array_equal(upright.solution(0), flat.solution(0))
    np.testing.assert_array_equal(upright.table.error, flat.table.error)
    assert upright.notes == flat.notes
    assert "every bit" in command("verify", "out.h5")
    with pytest.raises(dagt.InputError, match="one number for each agent.*\n.*transposing"):
        run((1, -1))


def test_a_column_vector_goes_with_any_shape_but_a_lone_coordinate_does_not(command):
    problem = {**NEAREST, "dim": 2, "data": dict(r=np.array([[1.0], [2.0]]))}
    results = dagt.run(problem=problem, method=FIXED, output="out.h5")
    np.testing.assert_allclose(results.solution(0), [[1, 1], [2, 2]])
    assert "every bit" in command("verify", "out.h5")

    lone = {**problem, "data": pd.DataFrame(dict(r_1=[1, 2]))}
    with pytest.raises(dagt.InputError, match="only the column `r_1`"):
        dagt.run(problem={**lone, "cost": lambda x, r: np.sum((x - r) ** 2)})
    results = dagt.run(problem={**lone, "cost": lambda x, r: np.sum((x - r[0]) ** 2)}, method=FIXED)
    np.testing.assert_allclose(results.solution(0), [[1, 1], [2, 2]])


def test_a_function_tells_a_matrix_from_a_vector_by_case(command):
    Q, q = np.diag([2.0, 1.0]), np.array([[1.0, 2], [3, 4]])

    def cost(x, Q, q):
        return x @ Q @ x / 2 - q[0] * x[0] - q[1] * x[1]

    for sources in [dict(shared=dict(Q=Q), data=dict(q=q)), dict(data=dict(Q=np.array([Q, Q]), q=q))]:
        problem = dict(kind="formula", dim=2, cost=cost, **sources)
        results = dagt.run(problem=problem, method=FIXED, output="out.h5", force=True)
        np.testing.assert_allclose(results.solution(0), [[0.5, 2], [1.5, 4]])
        assert "every bit" in command("verify", "out.h5")


def test_a_title_with_a_space_is_to_be_renamed():
    data = pd.DataFrame({"Max power": [1, 2], "c": 1})
    with pytest.raises(dagt.InputError, match="'Max power'\n.*rename"):
        dagt.run(problem=dict(kind="formula", cost=lambda x, max_power: (x - max_power) ** 2, data=data))


TARGETS = pd.DataFrame(dict(r=[0.5, 9, 1, 8]))


@pytest.mark.parametrize(
    ("nodes", "data"),
    [
        ([1, 3, 2, 4], TARGETS),
        ([1, 3, 2, 4], dict(r=[1, 2, 3, 4])),
        ([101, 305, 207, 400], TARGETS),
        (list("1324"), TARGETS),
        (list("1324"), TARGETS.set_axis([1, 2, 3, 4])),
        ([1.0, 3.0, 2.0, 4.0], TARGETS),
        (list("acbd"), TARGETS.assign(bus=list("abcd"))),
    ],
)
def test_rows_and_nodes_in_different_orders_get_a_warning(nodes, data):
    with pytest.warns(dagt.Note) as caught:
        dagt.run(problem={**NEAREST, "data": data}, network=nx.path_graph(nodes), method=FIXED)
    assert sum("different orders" in str(warning.message) for warning in caught) == 1


@pytest.mark.filterwarnings("ignore:.*ignoring the columns")
@pytest.mark.parametrize(
    ("nodes", "data"),
    [
        ([1, 2, 3, 4], TARGETS),
        ([1, 3, 2, 4], TARGETS.iloc[[0, 2, 1, 3]]),
        ([1, 3, 2, 4], TARGETS.assign(bus=[1, 3, 2, 4])),
        (list("acbd"), TARGETS),
    ],
)
def test_rows_in_the_order_of_the_nodes_get_none(nodes, data):
    results = dagt.run(problem={**NEAREST, "data": data}, network=nx.path_graph(nodes), method=FIXED)
    np.testing.assert_allclose(results.solution(0)[:, 0], data.r)
