"""From the name and the options of one of NumPy's functions to its operation on values."""

from typing import Any

import numpy as np

from . import elementwise, products, reductions
from .advice import USE_SIMPLER
from .text import UntraceableError
from .value import Value

# The folds of `reductions`, by the names that NumPy's functions and methods have.
FOLDS = {
    "sum": "add",
    "prod": "multiply",
    "min": "minimum",
    "amin": "minimum",
    "max": "maximum",
    "amax": "maximum",
}

TOTALS = frozenset([*FOLDS, "mean", "norm"])


def without_float(options: dict[str, Any]) -> dict[str, Any]:
    """All of a formula's numbers are floats anyway."""
    return {key: item for key, item in options.items() if key != "dtype" or np.dtype(item) != np.float64}


def ufunc(name: str, method: str, values: list[Value], options: dict[str, Any]) -> Value:
    """What a ufunc gives, or one of its methods such as `reduce`."""
    if method == "reduce" and name in reductions.FOLDS and set(options) <= {"axis", "keepdims"}:
        return reductions.fold(name, values[0], **{"axis": 0, **options})
    if method == "__call__" and not options:
        if name in elementwise.NAMES:
            return elementwise.ufunc(name, *values)
        if name == "matmul" or (name == "vecdot" and all(len(value.shape) == 1 for value in values)):
            return products.product(*values)
    raise _absent(name if method == "__call__" else f"{name}.{method}", options)


def total(name: str, value: Value, others: Any, options: dict[str, Any]) -> Value:
    """What one of `TOTALS` gives. `others` are the arguments after the first."""
    if not set(options) <= {"axis", "keepdims", "ord"}:
        raise _absent(name, options)
    if name in FOLDS:
        return reductions.fold(FOLDS[name], value, *others, **options)
    return (reductions.mean if name == "mean" else reductions.norm)(value, *others, **options)


def along_a_vector(name: str, value: Value, others: Any, options: dict[str, Any]) -> Value | None:
    """`np.cumsum` or `np.diff`, where the language has them. `others` are the arguments after the first."""
    if len(value.shape) != 1 or value.size < 2 or name not in ("cumsum", "diff"):
        return None
    titles = ("axis", "dtype", "out") if name == "cumsum" else ("n", "axis", "prepend", "append")
    options = {**dict(zip(titles, others, strict=False)), **options}
    n = options.pop("n", 1)
    if options.pop("axis", 0) not in (0, -1, None) or options or not 0 < n < value.size:
        return None
    return reductions.cumsum(value) if name == "cumsum" else reductions.diff(value, n)


def _absent(name: str, options: dict[str, Any]) -> UntraceableError:
    how = f" with `{'`, `'.join(options)}`" if options else ""
    return UntraceableError(f"a formula has no `{name}`{how}", USE_SIMPLER)
