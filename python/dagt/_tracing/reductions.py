"""Sums, extremes and norms, over a whole value or along its axes."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from .careful import log_sum_exp
from .elementwise import ARITHMETIC, apply, root_of_squares, still_a_truth
from .text import ONE, ZERO, Text, UntraceableError, call, in_pairs, number
from .value import Value

Axes = int | tuple[int, ...] | None


def sum_of(terms: Sequence[Text]) -> Text:
    """Their sum, from the first to the last."""
    return reduce(ARITHMETIC["add"], terms) if terms else ZERO


EXTREMES = ("minimum", "maximum")

# By the names of their ufuncs.
FOLDS: dict[str, Callable[[Sequence[Text]], Text]] = {
    "add": sum_of,
    "multiply": lambda terms: reduce(ARITHMETIC["multiply"], terms) if terms else ONE,
    "logaddexp": log_sum_exp,
    **{name: partial(in_pairs, ARITHMETIC[name]) for name in EXTREMES},
}


def fold(name: str, value: Value, axis: Axes = None, *, keepdims: bool = False) -> Value:
    """What one of `FOLDS` makes of a value."""
    # NumPy checks the axes, and says what shape is left.
    shape = np.sum(np.broadcast_to(0.0, value.shape), axis=axis, keepdims=keepdims).shape
    if value.size == 0 and name not in ("add", "multiply"):
        raise ValueError("an empty array has no extreme")
    if name == "add" and math.prod(shape) == 1 and value.whole is not None:
        whole = value.whole if value.size == 1 else call("sum", value.whole)
        return Value.of_texts(np.full(shape, whole, dtype=object))
    if name == "logaddexp" and math.prod(shape) == 1:
        total = log_sum_exp(value.coordinates.ravel().tolist(), value.whole)
        return Value.of_texts(np.full(shape, total, dtype=object))

    axes = tuple(range(len(value.shape))) if axis is None else np.atleast_1d(axis).tolist()
    moved = np.moveaxis(value.coordinates, axes, range(-len(axes), 0))
    groups = moved.reshape(math.prod(shape), -1)
    folded = Value.of_texts(np.array([FOLDS[name](list(group)) for group in groups]).reshape(shape))
    return still_a_truth(folded) if value.is_truth and name in EXTREMES else folded


def mean(value: Value, axis: Axes = None, *, keepdims: bool = False) -> Value:
    """`np.mean`."""
    total = fold("add", value, axis, keepdims=keepdims)
    return apply(ARITHMETIC["divide"], total, _constant(value.size / total.size))


def norm(value: Value, ord: Any = None, axis: Axes = None, keepdims: bool = False) -> Value:
    """`np.linalg.norm`."""
    is_of_matrices = len(value.shape) == 2 if axis is None else np.size(axis) == 2
    if is_of_matrices and ord not in (None, "fro"):
        raise UntraceableError(f"a matrix has no norm {ord!r} in a formula", "use the Frobenius norm")
    total = partial(fold, "add", axis=axis, keepdims=keepdims)
    if ord in (None, "fro", 2):
        if axis is None and not keepdims and value.whole is not None:
            return Value.of_texts(call("norm", value.whole))
        return apply(root_of_squares, total(apply(ARITHMETIC["square"], value)))
    sizes = apply(ARITHMETIC["absolute"], value)
    if math.isinf(ord):
        return fold("maximum" if ord > 0 else "minimum", sizes, axis, keepdims=keepdims)
    if ord == 1:
        return total(sizes)
    powers = apply(ARITHMETIC["power"], sizes, _constant(ord))
    return apply(ARITHMETIC["power"], total(powers), _constant(1 / ord))


def _constant(value: float) -> Value:
    return Value.of_texts(number(float(value)))
