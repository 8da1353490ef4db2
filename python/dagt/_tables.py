"""The agents' data, from a DataFrame or a dict of arrays."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from _dagt.native import Input

from ._arrays import filled
from ._errors import refusal

# What a formula can name.
WORD = re.compile(r"[^\W\d]\w*")

# In these columns, a missing value means that there is no bound.
BOUND = re.compile(r"(lower|upper)(_\d+)?", re.IGNORECASE)

# The most numbers that a problem may store.
MAX_NUMBERS = 500_000_000


@dataclass(frozen=True)
class Usable:
    """A number, a vector or a matrix for each agent."""

    title: str
    lengths: list[int]
    values: bytes


@dataclass(frozen=True)
class Unusable:
    """A column, such as one of names, that is an error only if a problem asks for it."""

    title: str
    cause: str
    remedy: str


def is_table(value: Any) -> bool:
    """Whether `read_table` takes it."""
    is_records = isinstance(value, np.ndarray) and value.dtype.names is not None
    return is_records or isinstance(value, pd.DataFrame | Mapping)


def titles(table: Any) -> list[str]:
    """The names of a table's columns."""
    names = table.dtype.names or () if isinstance(table, np.ndarray) else table.keys()
    return [str(name).strip() for name in names]


def boolean_titles(table: Any) -> set[str]:
    """The names of the columns that are arrays of Booleans."""
    if isinstance(table, np.ndarray):
        return {title for title in table.dtype.names or () if table[title].dtype.kind == "b"}
    kinds = {title: getattr(getattr(column, "dtype", None), "kind", "") for title, column in table.items()}
    return {str(title).strip() for title, kind in kinds.items() if kind == "b"}


def is_inline(value: Any) -> bool:
    """Whether it is made of plain lists and numbers, as in a spec's file, and so can stay in the spec."""
    return isinstance(value, dict) and bool(value) and all(_is_written(item, 3) for item in value.values())


def _is_written(value: Any, dimensions: int) -> bool:
    if isinstance(value, list):
        return dimensions > 0 and all(_is_written(item, dimensions - 1) for item in value)
    return type(value) is int or (isinstance(value, float) and not math.isnan(value))


def read_table(name: str, table: Any) -> Input:
    """Row k of every column belongs to agent k. A single number stands for a whole column."""
    arrays: list[tuple[str, NDArray[np.float64]]] = []
    unusable = []
    for title, column in _columns(name, table):
        numbers = _numbers(title, column)
        if isinstance(numbers, Unusable):
            unusable.append(numbers)
        else:
            arrays.append((title, numbers))
    if not arrays and unusable:
        raise refusal(f"{name}: {unusable[0].cause}", unusable[0].remedy)

    agents = next((len(array) for _, array in arrays if array.ndim), 1)
    usable = []
    for title, array in arrays:
        full = array if array.ndim else np.full(agents, array)
        usable.append(Usable(title, list(full.shape[1:]), full.tobytes()))
    return Input.table(name, usable, unusable)


def _columns(name: str, table: Any) -> list[tuple[str, Any]]:
    if isinstance(table, np.ndarray):
        return [(title, table[title]) for title in table.dtype.names or ()]
    columns = [
        (str(title).encode(errors="replace").decode().strip(), column)
        for title, column in table.items()
        if column is not None
    ]
    series = [(title, column) for title, column in columns if isinstance(column, pd.Series)]
    for title, column in series[1:]:
        if not column.index.equals(series[0][1].index):
            cause = f"{name}: `{series[0][0]}` and `{title}` have different indexes"
            raise refusal(cause, "join them in a DataFrame, or give their `.to_numpy()`")
    return columns


def _numbers(title: str, column: Any) -> NDArray[np.float64] | Unusable:
    """The column as floats, with one entry for each agent along its first axis."""
    if not WORD.fullmatch(title):
        remedy = "rename it with letters, digits and `_`, as `data.rename(columns=…)` does"
        return Unusable(title, f"a column cannot be named {title!r}", remedy)
    try:
        array = _floats(column)
    except (TypeError, ValueError, OverflowError) as error:
        remedy = "give each agent a real number, or a vector or a matrix of one shape"
        return Unusable(title, f"`{title}` does not hold numbers: {error!s:.200}", remedy)
    if array.ndim > 3 or 0 in array.shape[1:]:
        remedy = "give it the shape (agents,), (agents, length) or (agents, rows, columns)"
        return Unusable(title, f"`{title}` has the shape {array.shape}", remedy)

    is_missing = np.isnan(array)
    if bound := BOUND.fullmatch(title):
        return np.where(is_missing, -np.inf if bound[1].lower() == "lower" else np.inf, array)
    if is_missing.any():
        place = np.argwhere(np.atleast_1d(is_missing))[0][0]
        row = f"the row {column.index[place]}" if isinstance(column, pd.Series) else f"entry {place}"
        return Unusable(title, f"`{title}` lacks a value in {row}", "give a number for every agent")
    return array


def _floats(column: Any) -> NDArray[np.float64]:
    if isinstance(column, range) and len(column) > MAX_NUMBERS:
        raise ValueError("it is too long")
    array = np.asarray(filled(column, np.nan))
    if array.size > MAX_NUMBERS:
        raise ValueError(f"it has more than {MAX_NUMBERS:,} entries")
    if array.dtype.kind not in "biufOUST":
        raise TypeError(f"its type is {array.dtype}")
    if array.dtype == object:
        # Each cell may be a vector, or one of the several marks that pandas has for a gap.
        cells = np.where(pd.isna(array), np.nan, array).tolist()
        array = np.array(cells)
        if array.dtype.kind not in "biufOU":
            raise TypeError(f"its type is {array.dtype}")
    with np.errstate(over="ignore"):
        return np.asarray(array, dtype=np.float64)
