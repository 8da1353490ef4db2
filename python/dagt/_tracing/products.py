"""Products of vectors and matrices, and linear systems."""

import math

from .elementwise import apply
from .text import UntraceableError, call, divide, infix, multiply
from .value import Value


def transpose(value: Value) -> Value:
    """`value.T`."""
    if len(value.shape) < 2:
        return value
    if value.transposed is not None:
        return value.transposed
    if value.has_whole and value.size > 1:
        flipped = Value(value.shape[::-1], call("transpose", value.whole))
    else:
        flipped = Value.of_texts(value.coordinates.T)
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
    inner = left.shape[-1]
    if inner != right.shape[0]:
        raise ValueError(f"the shapes {left.shape} and {right.shape} cannot be multiplied")
    shape = left.shape[:-1] + right.shape[1:]
    if left.size == 0 or right.size == 0:
        return Value.filled(shape, 0)
    # The language takes a vector or a matrix of one entry for a number, which has other rules.
    if inner == 1:
        return apply(multiply, left, right).reshaped(shape)
    if math.prod(shape) == 1:
        return Value(shape, call("dot", left.reshaped((inner,)).whole, right.reshaped((inner,)).whole))
    if len(right.shape) == 1 and left.transposed is not None:
        return product(right, left.transposed)
    if len(left.shape) == 1 and right.transposed is not None:
        return product(right.transposed, left)
    return Value(shape, infix(" @ ", left.whole, right.whole))


def solve(matrix: Value, right: Value) -> Value:
    """`np.linalg.solve`."""
    if len(right.shape) not in (1, 2) or matrix.shape != (right.shape[0],) * 2 or right.size == 0:
        raise ValueError(f"no system has the shapes {matrix.shape} and {right.shape}")
    if matrix.size == 1:
        return apply(divide, right, matrix.reshaped(()))
    return Value(right.shape, call("solve", matrix.whole, right.whole))
