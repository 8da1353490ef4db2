"""Products of vectors and matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .elementwise import apply
from .reductions import sum_of
from .text import Text, UntraceableError, call, infix, multiply
from .value import Captured, Texts, Value, each

# A shorter vector is written out coordinate by coordinate. A longer one would need too large a matrix.
LENGTHS_FOR_A_MATRIX = range(9, 201)


def linear(
    operation: Callable[[Any], Any], vector: Value, coordinates: Callable[[], Texts], captured: Captured
) -> Value | None:
    """A slice or another linear map of a vector, as a product with its matrix. That keeps it whole.

    The library drops the products with 0, so this costs nothing when it runs.
    """
    if len(vector.shape) != 1 or vector.size not in LENGTHS_FOR_A_MATRIX or vector.whole is None:
        return None
    matrix = np.array([operation(unit) for unit in np.eye(vector.size)]).T
    if matrix.ndim != 2 or len(matrix) < 2 or vector.is_truth:
        return None
    return Value((len(matrix),), _whole_product(captured.value_of(matrix), vector), coordinates)


def transpose(value: Value) -> Value:
    """`value.T`."""
    if len(value.shape) < 2:
        return value
    if value.transposed is not None:
        return value.transposed
    flipped = Value(value.shape[::-1], None, lambda: value.coordinates.T)
    flipped.is_truth = value.is_truth
    flipped.transposed = value
    return flipped


def product(left: Value, right: Value) -> Value:
    """`left @ right`, or `np.dot`, to which a number is also welcome."""
    if not left.shape or not right.shape:
        return apply(multiply, left, right)
    if len(left.shape) > 2 or len(right.shape) > 2:
        raise UntraceableError("a formula multiplies only vectors and matrices", "take one matrix at a time")
    if left.is_truth and right.is_truth:
        raise UntraceableError("to NumPy a product of comparisons is no count", "multiply one of them by 1.0")
    if left.shape[-1] != right.shape[0]:
        raise ValueError(f"the shapes {left.shape} and {right.shape} cannot be multiplied")
    shape = left.shape[:-1] + right.shape[1:]

    def coordinates() -> Texts:
        texts = np.empty(shape, dtype=object)
        rows = len(left.shape) - 1
        for index in np.ndindex(*shape):
            row = left.coordinates[index[:rows]]
            column = right.coordinates.T[index[rows:]]
            texts[index] = sum_of(list(each(multiply, row, column)))
        return texts

    return Value(shape, _whole_product(left, right), coordinates)


def _whole_product(left: Value, right: Value) -> Text | None:
    if len(right.shape) == 1 and left.transposed is not None:
        return _whole_product(right, left.transposed)
    if len(left.shape) == 1 and right.transposed is not None:
        return _whole_product(right.transposed, left)
    # The language takes a matrix of one entry for a number, which has other rules.
    is_misread = any(len(factor.shape) == 2 and factor.size == 1 for factor in (left, right))
    if left.whole is None or right.whole is None or is_misread:
        return None
    if len(left.shape) == len(right.shape) == 1:
        return call("dot", left.whole, right.whole)
    whole = infix(" @ ", left.whole, right.whole)
    is_one_by_one = len(left.shape) == len(right.shape) == 2 and left.shape[0] == right.shape[1] == 1
    return call("sum", whole) if is_one_by_one else whole
