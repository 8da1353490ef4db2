"""Networks, from networkx graphs and from dense or sparse matrices."""

import json
import numbers
import sys
from typing import Any

import numpy as np
import pandas as pd

from _dagt.native import Input

from ._arrays import filled, is_sparse
from ._errors import refusal

AS_A_MATRIX = "give a networkx graph, or a square matrix with a nonzero for each link"


def is_networkx(value: Any) -> bool:
    """Whether it is a networkx graph. Whoever has one has imported networkx, so we need not."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def is_graph(value: Any) -> bool:
    """Whether `read_graph` takes it."""
    if isinstance(value, list | tuple):
        # Rows of numbers are a matrix, and anything else is a list of networks.
        row = value[0] if value else None
        if isinstance(row, np.ndarray):
            return row.ndim == 1
        entry = row[0] if isinstance(row, list | tuple) and row else None
        return isinstance(entry, numbers.Number) or entry is np.ma.masked
    is_dense = isinstance(value, pd.DataFrame) or (isinstance(value, np.ndarray) and value.dtype.kind != "U")
    return is_dense or is_networkx(value) or is_sparse(value)


def read_graph(name: str, graph: Any) -> Input:
    """Node k, in the graph's own order, is agent k."""
    if is_networkx(graph):
        return Input.graph(name, _node_link_json(graph))
    try:
        return _sparse(name, graph) if is_sparse(graph) else _dense(name, graph)
    except (TypeError, OverflowError) as error:
        raise refusal(f"{name}: this is no matrix of real numbers: {error}", AS_A_MATRIX) from error


def _node_link_json(graph: Any) -> str:
    """The reader of such files has the notes and the errors, and names the nodes in them."""
    ids = {node: json.dumps(_label(node, place)) for place, node in enumerate(graph)}
    if len(set(ids.values())) < len(ids):
        ids = {node: str(place) for place, node in enumerate(graph)}
    edges = []
    has_weights = False
    for source, target, weight in graph.edges(data="weight"):
        # Weights are not used, but one is enough to get the note that says so.
        is_first = not has_weights and isinstance(weight, numbers.Real) and weight != 1
        has_weights = has_weights or is_first
        mark = ',"weight":0' if is_first else ""
        edges.append(f'{{"source":{ids[source]},"target":{ids[target]}{mark}}}')
    directed = json.dumps(graph.is_directed())
    return f'{{"directed":{directed},"nodes":[{",".join(ids.values())}],"edges":[{",".join(edges)}]}}'


def _label(node: Any, place: int) -> str:
    if type(node) is int:
        return str(node)
    parts = node if isinstance(node, tuple) else (node,)
    # Other objects may print their address, which would change the results' bytes.
    if not all(isinstance(part, str | numbers.Number) for part in parts):
        return str(place)
    label = ", ".join(map(str, parts)).encode(errors="replace").decode()
    return f"({label})" if isinstance(node, tuple) else label


def _dense(name: str, given: Any) -> Input:
    if isinstance(given, pd.DataFrame) and set(given.columns) == set(given.index) and given.index.is_unique:
        given = given[list(given.index)]
    try:
        # A masked entry is no link.
        matrix = np.asarray(filled(given, 0))
        if matrix.dtype == object:
            # `astype` would make NaN of None, and a number of text.
            matrix = np.array(matrix.tolist())
    except ValueError as error:
        raise refusal(f"{name}: the rows of the matrix differ in length", AS_A_MATRIX) from error
    _check(name, matrix)
    rows, columns = np.nonzero(matrix)
    return _matrix(name, len(matrix), rows, columns, matrix[rows, columns])


def _sparse(name: str, given: Any) -> Input:
    _check(name, given)
    # Entries that are listed twice add up, and the order is then that of a dense matrix.
    entries = given.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    order = np.lexsort((entries.col, entries.row))
    return _matrix(name, given.shape[0], entries.row[order], entries.col[order], entries.data[order])


def _check(name: str, matrix: Any) -> None:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        remedy = f"{AS_A_MATRIX}; `networkx.Graph(edges)` makes one from a list of edges"
        raise refusal(f"{name}: the matrix has the shape {matrix.shape}", remedy)


def _matrix(name: str, size: int, rows: Any, columns: Any, values: Any) -> Input:
    if values.dtype.kind not in "biuf":
        raise TypeError(f"its type is {values.dtype}")
    return Input.matrix(
        name,
        size,
        rows.astype(np.uint64).tobytes(),
        columns.astype(np.uint64).tobytes(),
        values.astype(np.float64).tobytes(),
    )
