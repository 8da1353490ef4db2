"""Warnings on arguments that are valid, but that a Python user may well have meant otherwise."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._graphs import is_networkx
from ._plain import listed

VALUES_AS_AN_AXIS = (
    "`problem.{}` is an axis, so each of its values gets runs of its own; "
    "put it in `data` for one value per agent, or in `shared` for one per coordinate"
)
COSTS_AS_AN_AXIS = (
    "`problem.cost` is an axis, so each function is in turn the cost of all agents; "
    "agents differ through the `data` that one function reads"
)
ROWS_AS_AN_AXIS = "`problem.data` is an axis of tables with one agent each; for rows, give a DataFrame"
OUT_OF_ORDER = (
    "row k of the data belongs to node k of `list(graph)`, but their labels are in different orders; "
    "to match them by label, reorder the rows, as `data.loc[list(graph)]` does"
)
NODES_OUT_OF_ORDER = (
    "row k of the data belongs to node k of `list(graph)`, but the rows and the nodes' numbers are in "
    "different orders; to count the nodes in numeric order, as an edge list's file does, build the graph "
    "by `add_nodes_from(sorted(nodes))` before its edges are added"
)


def warnings_on(problem: dict[str, Any], graphs: list[Any]) -> Iterator[str]:
    """The warnings on one problem, as it was given, on these graphs."""
    tables = listed(problem.get("data"))
    columns = [column for table in tables for column in _columns(table)]
    # An axis is suspect if it is as long as there are agents or coordinates.
    agents = {_length(column) for column in columns}
    agents |= {len(graph) for graph in graphs if is_networkx(graph)}
    agents.add(_whole_number(problem.get("agents")))
    agents -= {0, 1}
    lengths = (agents | {_whole_number(problem.get("dim"))}) - {0, 1}

    named = {key: problem.get(key) for key in ("x0", "lower", "upper")}
    if isinstance(constants := problem.get("constants"), Mapping):
        # A list of a constant's values is the usual way to sweep it, but an array may be a vector.
        named |= {f"constants.{key}": item for key, item in constants.items() if not isinstance(item, list)}
    for key, values in named.items():
        if _length(values) in lengths:
            yield VALUES_AS_AN_AXIS.format(key)

    costs = listed(problem.get("cost"))
    if len(costs) in agents and all(map(callable, costs)):
        yield COSTS_AS_AN_AXIS
    if len(tables) > 1 and columns and not any(map(_length, columns)):
        yield ROWS_AS_AN_AXIS
    on_order = (_warning_on_order(table, graph) for table in tables for graph in graphs)
    yield from dict.fromkeys(filter(None, on_order))


def _length(value: Any) -> int:
    """0 for whatever is no list or array."""
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    return len(value) if is_array or isinstance(value, list | tuple | pd.Series) else 0


def _whole_number(value: Any) -> int:
    """0 for whatever is none."""
    return int(value) if isinstance(value, numbers.Integral) else 0


def _columns(table: Any) -> list[Any]:
    """Enough of them to tell the rows by."""
    if isinstance(table, pd.DataFrame):
        return [table.index.to_series()]
    return list(table.values()) if isinstance(table, Mapping) else []


def _warning_on_order(table: Any, graph: Any) -> str | None:
    """Rows meet nodes by their places. This warns if their labels would pair them otherwise."""
    if not is_networkx(graph) and not isinstance(graph, pd.DataFrame):
        return None
    nodes = _labels(graph.index if isinstance(graph, pd.DataFrame) else graph)
    indexes = [column.index for column in _columns(table) if isinstance(column, pd.Series)]
    # Rows without labels are known by their places.
    rows = _labels(indexes[0] if indexes else range(len(nodes)))
    if len(rows) != len(nodes) or rows == nodes:
        return None
    if set(rows) == set(nodes):
        return OUT_OF_ORDER
    columns: Iterable[Any] = table.items() if isinstance(table, pd.DataFrame | Mapping) else []
    # A column such as `bus` may hold the labels.
    labelled = [_labels(column) for _, column in columns if _could_hold_labels(column, len(nodes))]
    if nodes in labelled:
        return None
    are_numbers = all(isinstance(label, int) for label in (*rows, *nodes))
    if are_numbers and not np.array_equal(np.argsort(rows), np.argsort(nodes)):
        return NODES_OUT_OF_ORDER
    # Whole numbers in a column are as likely to be data.
    is_named = not are_numbers and any(set(labels) == set(nodes) for labels in labelled)
    return OUT_OF_ORDER if is_named else None


def _could_hold_labels(column: Any, count: int) -> bool:
    if _length(column) != count:
        return False
    return all(isinstance(cell, str | numbers.Integral) for cell in column)


def _labels(given: Iterable[Any]) -> list[Any]:
    """With an int for each whole number, be it a float or the text that `read_edgelist` gives."""

    def plain(label: Any) -> Any:
        is_digits = isinstance(label, str) and label.isascii() and label.isdigit() and len(label) < 20
        is_whole = isinstance(label, float) and label.is_integer()
        return int(label) if is_digits or is_whole or isinstance(label, np.integer) else label

    return list(map(plain, given))
