"""NumPy's functions that are written in terms of others, and so serve symbols as they stand."""

from collections.abc import Callable
from typing import Any

import numpy as np


def clip(value: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    """`np.clip`, with both of NumPy's names for each bound."""
    low = min if a_min is None else a_min
    high = max if a_max is None else a_max
    if not _is_open(low, -np.inf):
        value = np.maximum(value, low)
    if not _is_open(high, np.inf):
        value = np.minimum(value, high)
    return value.copy()


def _is_open(bound: Any, infinity: float) -> bool:
    return bound is None or (isinstance(bound, float) and bound == infinity)


def _round(value: Any, decimals: int = 0) -> Any:
    return np.rint(value * 10.0**decimals) / 10.0**decimals if decimals else np.rint(value)


def _variance(value: Any, axis: Any = None, *, ddof: int = 0, keepdims: bool = False) -> Any:
    deviations = value - np.mean(value, axis, keepdims=axis is not None)
    total = np.sum(deviations**2, axis, keepdims=keepdims)
    return total / (value.size // total.size - ddof)


def _select(conditions: Any, choices: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(conditions, choices, strict=True))):
        default = np.where(condition, choice, default)
    return default


def changes(truths: Any, n: int = 1, axis: int = -1) -> Any:
    """`np.diff` of Booleans, which says where they change."""
    for _ in range(n):
        truths = np.diff(+truths, axis=axis) != 0
    return truths


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "clip": clip,
    "round": _round,
    "around": _round,
    "var": _variance,
    "std": lambda *given, **options: np.sqrt(_variance(*given, **options)),
    "any": lambda value, axis=None: np.sum(value != 0, axis) > 0,
    "all": lambda value, axis=None: np.sum(value == 0, axis) <= 0,
    "select": _select,
    "inv": lambda matrix: np.linalg.solve(matrix, np.eye(len(matrix))),
    "outer": lambda a, b: np.ravel(a)[:, None] * np.ravel(b),
    "copy": lambda value: value.copy(),
    "ravel": lambda value: value.reshape(-1),
    "shape": lambda value: value.shape,
    "ndim": lambda value: value.ndim,
}
