"""Data, graphs and axes in the forms that Python has them, and input that is wrong."""

import collections
import decimal
import fractions
import itertools
import random
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import dagt

FIXED = dict(name="dagt", step=0.05)
NEAREST = dict(kind="formula", cost="(x - r)^2")


def solution_for(data, **problem):
    return dagt.run(problem={**NEAREST, "data": data, **problem}, method=FIXED).solution(0)


@pytest.mark.parametrize(
    "column",
    [
        [3, 1, 2],
        (3.0, decimal.Decimal(1), fractions.Fraction(2)),
        *(np.array([3, 1, 2], dtype=kind) for kind in ["u1", "i8", ">i4", "f2", "f4", ">f8", "g", "O", "U1"]),
        np.array([2.0, 0, 1, 0, 3])[::-2],
        np.asfortranarray([[3, 0], [1, 0], [2, 0]])[:, 0],
        np.ma.array([3, 1, 2]),
        *(
            pd.Series([3, 1, 2], index=list("cab")).astype(kind)
            for kind in ["Int64", "Float32", "category", "string"]
        ),
    ],
)
def test_a_column_may_have_any_type_and_stride(column):
    np.testing.assert_allclose(solution_for(dict(r=column)), [[3], [1], [2]])


def test_vectors_and_matrices_keep_their_order_in_every_layout():
    M = np.random.default_rng(0).normal(size=(4, 2, 3))
    problem = dict(dim=2, cost="sum((x - M @ w)^2)", shared=dict(w=np.array([1, 10, 100])))
    flat = pd.DataFrame({f"M_{i + 1}_{j + 1}": M[:, i, j] for j in range(3) for i in range(2)})
    records = np.zeros(4, dtype=[("M", "f8", (2, 3))])
    records["M"] = M
    for data in [
        dict(M=M),
        dict(M=np.asfortranarray(M)),
        dict(M=M.tolist()),
        flat,
        pd.DataFrame(dict(M=list(M))),
        records,
    ]:
        np.testing.assert_allclose(solution_for(data, **problem), M @ [1, 10, 100])


def test_a_gap_in_a_bound_is_no_bound_and_a_number_is_a_whole_column():
    data = dict(r=5, upper=pd.Series([1, None, 3], dtype="Int64"), lower=[np.nan, -np.inf, 0])
    np.testing.assert_allclose(solution_for(data), [[1], [5], [3]])


def test_columns_that_nothing_reads_may_hold_anything(command):
    frame = pd.DataFrame(
        {
            "index": [0, 1],
            "name": ["a", "b"],
            "r": [1, 2],
            "gap": [np.nan, 1],
            "two words": 0,
            7: pd.Timestamp(0),
        }
    )
    with pytest.warns(dagt.Note, match="ignoring the columns"):
        dagt.run(problem={**NEAREST, "data": frame}, method=FIXED, output="out.h5")
    assert "every bit" in command("verify", "out.h5")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (
            pd.DataFrame(dict(r=[1, 2], x0=[0, np.nan]), index=["north", "south"]),
            "`x0` lacks a value in the row south",
        ),
        (dict(r=np.ma.array([1, 2], mask=[0, 1]), c=1), "`r` lacks a value in entry 1"),
        (dict(r=[1, 2], lower=["none", 0]), "`lower` does not hold numbers"),
        (dict(r=[1j, 2], c=1), "complex"),
        (dict(r=[[1, 2], [3]]), "item 2 of a list is a vector of 1"),
        (dict(r=[np.ones(2), np.ones(1)]), "`r` does not hold numbers"),
        (dict(r=[1, np.inf]), "row 2"),
        (dict(r=[1, 2], c=[1, 2, 3]), "column `c` has 3"),
        (dict(r=[1, 2], x0=np.ones(2), X0=[1, 2]), "two columns"),
        (dict(r=[1, 2], x0=np.ones((2, 3))), "`x0` in data has 3 numbers, but x has 1"),
        (dict(r=pd.Series([1, 2]), c=pd.Series([1, 2], index=[1, 0])), "different indexes"),
        (dict(r=np.ones((2, 1, 1, 1))), "shape"),
        (dict(r=np.broadcast_to(1.0, (10**6, 10**6))), "more than"),
        (pd.DataFrame(), "no rows"),
        (np.ones((3, 2)), "a dict of arrays"),
    ],
)
def test_bad_data_is_named(data, expected):
    with pytest.raises(dagt.InputError, match=expected):
        solution_for(data)


def heard(network):
    """Row i holds the weights that agent i applies: one round of mixing, from the rows of the identity."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dagt.Note)
        results = dagt.run(
            problem=dict(kind="formula", dim=4, cost="dot(x, x)", data=dict(x0=np.eye(4))),
            network=network,
            method=dict(name="probe", equations="x' = mix(x)"),
            stop=dict(max_iterations=1),
            record=dict(state=True),
        )
    return results.state(0)


@pytest.mark.parametrize(
    "nodes", [[2, 0, 3, 1], list("dbca"), [(0, 1), (1, 0), (0, 0), (1, 1)], [1, "1", object(), frozenset()]]
)
def test_agents_follow_the_graphs_own_order_of_nodes(nodes):
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    nx.add_path(graph, [nodes[k] for k in (1, 3, 0, 2)])
    np.testing.assert_array_equal(heard(graph) > 0, nx.to_numpy_array(graph) + np.eye(4) > 0)


def test_an_edge_carries_messages_from_its_source_in_every_form():
    graph = nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    matrix = nx.to_numpy_array(graph)
    shuffled = pd.DataFrame(matrix, index=list("abcd"), columns=list("abcd"))[list("dcab")]
    sparse = [scipy.sparse.csr_array(matrix), scipy.sparse.csc_matrix(matrix), scipy.sparse.dok_array(matrix)]
    for form in [
        graph,
        nx.MultiDiGraph(graph),
        matrix,
        matrix > 0,
        matrix.tolist(),
        list(matrix),
        shuffled,
        *sparse,
    ]:
        np.testing.assert_array_equal(
            heard(dict(graph=form, weights="row-stochastic")) > 0, matrix.T + np.eye(4) > 0
        )


def test_given_weights_are_applied_as_they_stand():
    W = np.array([[0.5, 0.5, 0, 0], [0, 0.25, 0.75, 0], [0, 0, 0.125, 0.875], [0.5, 0.25, 0, 0.25]])
    rows, columns = np.nonzero(np.ones((4, 4)))
    halves = scipy.sparse.coo_array((np.tile(W.ravel() / 2, 2), (np.tile(rows, 2), np.tile(columns, 2))))
    for form in [W, np.asfortranarray(W).astype("f4"), halves]:
        np.testing.assert_array_equal(heard(dict(graph=form, weights="given")), W)
    assert halves.nnz == 32


def test_graphs_make_an_axis_under_their_names():
    def names(network):
        return dagt.run(
            problem="cournot", network=network, method=dict(name="dagt", step=0.01)
        ).table.topology.tolist()

    ring = nx.cycle_graph(5)
    assert names([ring, "star", nx.petersen_graph(), nx.to_numpy_array(ring)]) == [
        "graph",
        "star",
        "Petersen Graph",
        "graph 2",
    ]
    assert names(dict(graph=dict(ring=ring, mine=ring), topology="ring")) == ["ring", "ring 2", "mine"]


def test_what_may_be_a_mistake_gets_a_warning_at_the_callers_line():
    graph = nx.Graph([("b", "a", dict(weight=2)), ("a", "c"), ("c", "c")])
    data = pd.DataFrame(dict(r=[1, 2, 3]), index=list("abc"))
    with pytest.warns(dagt.Note) as caught:
        results = dagt.run(
            problem={**NEAREST, "data": data, "x0": [0, 1, 2]},
            network=graph,
            method=dict(name="dagt", step=9),
        )
    notes = [str(warning.message) for warning in caught]
    for expected in [
        "different orders",
        "`problem.x0` is an axis",
        "weights",
        "self-loop",
        "step is too large",
    ]:
        assert sum(expected in note for note in notes) == 1, expected
    assert set(results.notes) < set(notes)
    assert {warning.filename for warning in caught} == {__file__}


SHUFFLED = nx.Graph([(0, 2), (2, 1)])


@pytest.mark.parametrize(
    ("problem", "network", "expected"),
    [
        (dict(data=dict(r=np.arange(3))), SHUFFLED, "different orders"),
        (dict(data=dict(r=pd.Series([1, 2, 3], index=[2, 1, 0]))), nx.path_graph(3), "different orders"),
        (dict(data=pd.DataFrame(dict(r=[1, 2, 3]))), nx.to_pandas_adjacency(SHUFFLED), "different orders"),
        (dict(data=[dict(r=1), dict(r=2)]), None, "one agent each"),
        (dict(cost=[lambda x: x**2 + x, lambda x: x**2 - x], agents=2), None, "`problem.cost` is an axis"),
        (dict(constants=dict(r=np.ones(3)), agents=3), None, "`problem.constants.r` is an axis"),
    ],
)
def test_an_axis_or_an_order_that_may_not_be_meant_gets_a_warning(problem, network, expected):
    with pytest.warns(dagt.Note, match=expected):
        dagt.run(problem={**NEAREST, **problem}, network=network, method=FIXED)


def test_rows_in_the_graphs_order_and_an_ordinary_axis_get_no_warning():
    data = pd.DataFrame(dict(r=[1, 2, 3])).loc[list(SHUFFLED)]
    results = dagt.run(problem={**NEAREST, "data": data, "x0": np.zeros(2)}, network=SHUFFLED, method=FIXED)
    np.testing.assert_allclose(results.solution(1), [[1], [3], [2]])


@pytest.mark.parametrize(
    ("network", "expected"),
    [
        (nx.Graph([("a", "b"), ("c", "d")]), "node `c`"),
        (nx.Graph(), "graph"),
        (np.ones((4, 2)), r"shape \(4, 2\)"),
        (np.full((4, 4), np.nan), "finite"),
        (np.ones((4, 4)) * 1j, "real numbers"),
        ([[0, 1], [1]], "differ in length"),
        (dict(graph=nx.cycle_graph(4), weights="given"), "needs a matrix"),
        (dict(graph="ring"), "`topology`"),
        (nx.cycle_graph(5), "5 nodes, but the problem has 4"),
        (scipy.sparse.coo_array((10**9, 10**9)), "disconnected"),
    ],
)
def test_a_bad_graph_is_named(network, expected):
    with pytest.raises(dagt.InputError, match=expected):
        heard(network)


def test_every_kind_of_collection_is_an_axis():
    def seeds(seed):
        return dagt.run(problem=dict(kind="cournot", agents=2), method=FIXED, seed=seed).table.seed.tolist()

    for given in [
        range(3, 0, -1),
        np.array([3, 2, 1], "u2"),
        pd.Index([3, 2, 1]),
        collections.deque([3.0, 2, np.int8(1)]),
    ]:
        assert seeds(given) == [3, 2, 1]
    assert seeds({9, 1, 5}) == [1, 5, 9]
    assert seeds(np.array(4)) == [4]
    assert seeds(range(5, 1500)) == list(range(5, 1500))
    assert seeds(np.uint64(2**64 - 1)) == [2**64 - 1]


def itself():
    nested = []
    nested.append(nested)
    return nested


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (dict(problem=None), "`problem.kind` is missing"),
        (dict(problme="cournot"), "did you mean `problem`"),
        (dict(cost=lambda x: x), "a key goes in one of problem"),
        (dict(network=dict(topology=nx.path_graph(3))), "give it as `graph`"),
        (dict(method=dict(setp=0.1)), "^method: unknown key `setp`"),
        (dict(method=dict(step=np.nan)), "`method.step` is NaN"),
        (dict(method=dict(step=lambda k: 1 / k)), "only `cost` and `phi`"),
        (dict(method=dict(name="mine", equations="x' = x +")), "the formula ends"),
        (dict(method={1: 2}), "key"),
        (dict(method="\ud800"), "Unicode"),
        (dict(seed=itertools.count()), "count"),
        (dict(seed=range(10**12)), "the limit is"),
        (dict(seed=range(0, 10**30, 2)), "the limit is"),
        (dict(seed=10**400), "float"),
        (dict(seed=itself()), "nested too deeply"),
        (dict(problem=itself()), "list of lists"),
        (dict(problem=dict(kind="cournot", agents=10**12)), "agents"),
        (dict(threads=-1), "`threads` is -1"),
        (dict(threads=10**30), "limit"),
        (dict(force="no"), "True or False"),
        (dict(output=3), "`output`"),
        (dict(output="no/such/place.h5"), "cannot write"),
        (dict(spec="absent.toml", problem=None), "absent.toml"),
        (dict(spec="spec.toml"), "cannot be given beside"),
    ],
)
def test_bad_arguments_raise_an_input_error(arguments, expected):
    with pytest.raises(ValueError, match=expected) as caught:
        dagt.run(**{"problem": "cournot", **arguments})
    assert caught.type is dagt.InputError


def test_an_error_in_a_file_has_its_line():
    Path("spec.toml").write_text('[problem]\nkind = "cournot"\nagents = -1\n')
    with pytest.raises(dagt.InputError, match="^spec.toml, line 3"):
        dagt.run(Path("spec.toml"))


ODD = [
    *[
        None,
        True,
        -1,
        0,
        2,
        1e308,
        -np.inf,
        np.nan,
        2**64,
        1j,
        "",
        "auto",
        "\0",
        b"ring",
        ...,
        object(),
        int,
        len,
    ],
    *[[], [None], [[]], [[1, 2], [3]], (1, "a"), {}, {"from": 1}, {"a": {}}, {None}, range(0), itself()],
    *[
        np.empty(0),
        np.empty((2, 0)),
        np.ones((2, 2)),
        np.array(None),
        np.array(["a"]),
        np.datetime64(0, "s"),
        np.ma.masked,
    ],
    *[
        pd.NA,
        pd.DataFrame(),
        pd.DataFrame([[1, 2]]),
        pd.Series(dtype=float),
        nx.empty_graph(1),
        scipy.sparse.eye_array(2),
    ],
    *[lambda x: x, lambda x: [], lambda x, u: u, Path(".")],
]

PLACES = [
    *[
        (section, None)
        for section in [
            "spec",
            "problem",
            "network",
            "method",
            "stop",
            "record",
            "seed",
            "threads",
            "progress",
        ]
    ],
    *[("problem", key) for key in "kind cost phi dim agents data shared draw constants x0 lower set".split()],
    *[("network", key) for key in "graph file topology weights loss".split()],
    *[("method", key) for key in "name step equations parameters".split()],
    *[("record", key) for key in "traces state".split()],
]


@pytest.mark.filterwarnings("ignore::dagt.Note")
def test_odd_values_anywhere_give_results_or_an_input_error():
    chance = random.Random(0)
    cases = [[case] for case in itertools.product(PLACES, ODD)]
    cases += [chance.sample(cases, 1)[0] + chance.sample(cases, 1)[0] for _ in range(1000)]
    outcomes = collections.Counter()
    for case in cases:
        arguments = dict(
            problem=dict(kind="formula", cost=lambda x, u: np.sum((x - 1) ** 2) + np.sum(u), agents=2),
            network={},
            method=dict(FIXED),
            stop=dict(max_iterations=3),
            record={},
        )
        for (section, key), value in sorted(case, key=lambda pair: pair[0][1] is None):
            (arguments[section] if key else arguments)[key or section] = value
        try:
            dagt.run(**arguments)
            outcomes["ran"] += 1
        except dagt.InputError:
            outcomes["refused"] += 1
        except Exception as error:
            raise AssertionError(f"with {case}") from error
    assert outcomes["ran"] > 50 and outcomes["refused"] > 1000
