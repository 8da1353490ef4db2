"""Warnings on arguments that are valid, but that a Python user may well have meant otherwise."""

import numbers
from collections.abc import Iterator, Mapping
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
    if any(_is_misaligned(table, graph) for table in tables for graph in graphs):
        yield OUT_OF_ORDER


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


def _is_misaligned(table: Any, graph: Any) -> bool:
    if not is_networkx(graph) and not isinstance(graph, pd.DataFrame):
        return False
    nodes = list(graph.index if isinstance(graph, pd.DataFrame) else graph)
    indexes = [column.index for column in _columns(table) if isinstance(column, pd.Series)]
    # Rows without labels are known by their places.
    rows = list(indexes[0] if indexes else range(len(nodes)))
    return rows != nodes and set(rows) == set(nodes)
