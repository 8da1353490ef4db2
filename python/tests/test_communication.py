"""Measures, traces by name, the four costs, and graphs that take turns."""

import networkx as nx
import numpy as np
import pytest

import dagt

LISTENER = dict(
    name="listener",
    step=0.1,
    equations="heard = receive(x, when = mod(k, 2) == 0)\nx' = x + step*sum_links(heard - x)",
)


@pytest.fixture(scope="module")
def results():
    return dagt.run(
        problem=dict(kind="cournot", agents=4),
        method=[LISTENER, dict(name="dagt", step=0.1)],
        measures=dict(Spread="max_agents(x) - min_agents(x)"),
        stop=dict(tolerance=0, max_iterations=6),
        record=dict(traces=["error", "x", "Spread", "heard", "s"]),
    )


def test_a_measure_is_a_column_and_a_trace(results):
    x = results.trace(0, "x")
    spread = results.trace(0, "Spread")
    np.testing.assert_array_equal(spread, x.max(axis=1) - x.min(axis=1))
    assert results.table.Spread[0] == spread.iloc[-1]


def test_a_name_is_traced_by_agent_or_by_link_and_is_empty_where_it_is_lacking(results):
    heard = results.trace(0, "heard")
    assert heard.columns.names == ["link", "coordinate"]
    senders = [1, 3, 0, 2, 1, 3, 0, 2]
    np.testing.assert_array_equal(heard.loc[3], results.trace(0, "x").loc[2].to_numpy()[senders])
    assert results.trace(1, "s").columns.names == ["agent", "coordinate"]
    assert results.trace(0, "s").empty
    assert results.trace(1, "heard").empty


@pytest.mark.parametrize("cost", ["rounds", "numbers", "bits", "gradients"])
def test_each_curve_ends_at_what_its_run_has_spent(results, cost):
    ends = [line.get_xdata()[-1] for line in results.plot(against=cost).get_lines()]
    assert ends == [spent for spent in results.table[cost] if spent]


def test_a_silent_iteration_moves_no_curve_along(results):
    assert list(results.plot("Spread", against="rounds").get_lines()[0].get_xdata()[:4]) == [0, 1, 1, 2]
    with pytest.raises(dagt.InputError, match="many numbers"):
        results.plot("heard")


def test_graphs_and_matrices_take_turns():
    graphs = [nx.empty_graph(4), nx.empty_graph(4)]
    graphs[0].add_edges_from([(0, 1), (2, 3)])
    graphs[1].add_edge(1, 2)
    for turns in (graphs, [nx.to_numpy_array(graph) for graph in graphs]):
        mixed = dagt.run(
            problem=dict(kind="formula", cost="x^2", data=dict(x0=[0, 12, 24, 36])),
            network=dict(sequence=turns, reweight=True),
            method=dict(name="mixing", equations="x' = mix(x)"),
            stop=dict(tolerance=0, max_iterations=2),
            record=dict(state=True),
        )
        np.testing.assert_allclose(mixed.state(0).ravel(), [6, 18, 18, 30])
