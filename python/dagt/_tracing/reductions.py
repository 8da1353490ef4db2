"""Sums, extremes and norms, over a whole value or along its axes; and running sums and differences."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from .careful import log_sum_exp
from .elementwise import ARITHMETIC, apply, root_of_squares, still_a_truth
from .products import product
from .text import Text, UntraceableError, call, multiply
from .value import Value

Axes = int | tuple[int, ...] | None

EXTREMES = ("minimum", "maximum")

# What each makes of all the numbers of a vector or a matrix, by the names of their ufuncs.
FOLDS: dict[str, Callable[[Value], Text]] = {
    "add": lambda terms: call("sum", terms.whole),
    "multiply": lambda terms: reduce(multiply, terms.coordinates.ravel().tolist()),
    "logaddexp": lambda terms: log_sum_exp(terms.whole),
    "minimum": lambda terms: call("min", terms.whole),
    "maximum": lambda terms: call("max", terms.whole),
}

# What they make of no numbers.
NEUTRAL = {"add": 0, "multiply": 1}


def fold(name: str, value: Value, axis: Axes = None, *, keepdims: bool = False) -> Value:
    """What one of `FOLDS` makes of a value."""
    # NumPy checks the axes, and says what shape is left.
    shape = np.sum(np.broadcast_to(0.0, value.shape), axis=axis, keepdims=keepdims).shape
    axes = range(len(value.shape)) if axis is None else np.atleast_1d(axis).tolist()
    if value.size == 0:
        if name not in NEUTRAL:
            raise ValueError("an empty array has no extreme")
        return Value.filled(shape, NEUTRAL[name])
    if math.prod(shape) == value.size:
        folded = Value.of_texts(value.coordinates.reshape(shape))
    elif math.prod(shape) == 1 and value.has_whole:
        folded = Value(shape, FOLDS[name](value))
    elif name == "add" and value.has_whole:
        ones = Value.filled((value.shape[axes[0]],), 1)
        folded = (product(value, ones) if axes[0] % 2 else product(ones, value)).reshaped(shape)
    else:
        moved = np.moveaxis(value.coordinates, axes, range(-len(axes), 0))
        groups = map(Value.of_texts, moved.reshape(math.prod(shape), -1))
        folded = Value.of_texts([FOLDS[name](group) for group in groups]).reshaped(shape)
    return still_a_truth(folded) if value.is_truth and name in EXTREMES else folded


def cumsum(vector: Value) -> Value:
    """`np.cumsum`, of two or more coordinates."""
    return Value(vector.shape, call("cumsum", vector.whole))


def diff(vector: Value, n: int) -> Value:
    """`np.diff`, of more than `n` coordinates."""
    for _ in range(n):
        vector = Value((vector.size - 1,), call("diff", vector.whole))
    return vector


def mean(value: Value, axis: Axes = None, *, keepdims: bool = False) -> Value:
    """`np.mean`."""
    total = fold("add", value, axis, keepdims=keepdims)
    if total.size == 1 < value.size and value.has_whole:
        return Value(total.shape, call("mean", value.whole))
    return apply(ARITHMETIC["divide"], total, Value.filled((), value.size / total.size))


def norm(value: Value, ord: Any = None, axis: Axes = None, keepdims: bool = False) -> Value:
    """`np.linalg.norm`."""
    is_of_matrices = len(value.shape) == 2 if axis is None else np.size(axis) == 2
    if is_of_matrices and ord not in (None, "fro"):
        raise UntraceableError(f"a matrix has no norm {ord!r} in a formula", "use the Frobenius norm")
    total = partial(fold, "add", axis=axis, keepdims=keepdims)
    if ord in (None, "fro", 2):
        if axis is None and not keepdims and value.has_whole:
            return Value.of_texts(call("norm", value.whole))
        return apply(root_of_squares, total(apply(ARITHMETIC["square"], value)))
    sizes = apply(ARITHMETIC["absolute"], value)
    if math.isinf(ord):
        return fold("maximum" if ord > 0 else "minimum", sizes, axis, keepdims=keepdims)
    if ord == 1:
        return total(sizes)
    powers = apply(ARITHMETIC["power"], sizes, Value.filled((), ord))
    return apply(ARITHMETIC["power"], total(powers), Value.filled((), 1 / ord))
