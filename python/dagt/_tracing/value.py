"""A number, a vector or a matrix that a traced function has computed.

The formula language acts on whole vectors and matrices, which keeps a formula short, but has no slices and no
broadcasting. So a value has two forms, whole and coordinate by coordinate. Either is worked out from the
other when it is needed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import text
from .entries import Texts, entries_of, matrix_of, vector_of
from .pitfalls import Pitfall
from .text import Text, UntraceableError


class Value:
    """The shape and the two forms of a value. One that holds one number is a number in a formula."""

    def __init__(self, shape: tuple[int, ...], given: Text | Texts) -> None:
        self.shape = shape
        self._given = given
        # Whether it comes from a comparison, and so would be a Boolean in NumPy.
        self.is_truth = False
        # The matrix that it is the transpose of, which a product can use as it lies.
        self.transposed: Value | None = None

    @property
    def size(self) -> int:
        """How many numbers it holds."""
        return math.prod(self.shape)

    @property
    def has_whole(self) -> bool:
        """Whether the language has its shape."""
        return self.size == 1 or (self.size > 0 and len(self.shape) <= 2)

    @cached_property
    def whole(self) -> Text:
        """Its text, if it `has_whole`."""
        if isinstance(self._given, Text):
            return self._given
        if self.size == 1 or len(self.shape) == 1:
            return vector_of(self._given.ravel())
        return matrix_of(self._given)

    @cached_property
    def coordinates(self) -> Texts:
        """The text of each of its numbers, in its own shape."""
        if not isinstance(self._given, Text):
            return self._given
        if self.transposed is not None:
            return self.transposed.coordinates.T
        if self.size == 1:
            return np.full(self.shape, self._given, dtype=object)
        return entries_of(self._given, self.shape)

    def reshaped(self, shape: tuple[int, ...]) -> "Value":
        """The same numbers in another shape."""
        return self if shape == self.shape else Value.of_texts(self.coordinates.reshape(shape))

    @staticmethod
    def of_texts(texts: Any) -> "Value":
        """The value of a `Text` for one number, or of an array of them."""
        array = np.asarray(texts, dtype=object)
        return Value(array.shape, array)

    @staticmethod
    def filled(shape: tuple[int, ...], number: float) -> "Value":
        """The same number everywhere."""
        return Value.of_texts(np.full(shape, text.number(float(number)), dtype=object))

    @staticmethod
    def named(name: str, shape: tuple[int, ...]) -> "Value":
        """A variable, or data."""
        value = Value(shape, Text(name))
        if shape == (1,) and name not in ("x", "u"):
            # The library spreads `r[1]` over a vector, but not an `r` that has no other column.
            value.coordinates = entries_of(Text(name), shape)
        return value


def each(operation: Callable[..., Text], *operands: Any) -> Texts:
    """Applies `operation` to each coordinate of some arrays, with NumPy's broadcasting."""
    return np.asarray(np.frompyfunc(operation, len(operands), 1)(*operands), dtype=object)


@dataclass
class Met:
    """What one function has met while it was traced, as far as that bears on its values on real arrays."""

    pitfalls: set[Pitfall] = field(default_factory=set)
    # The precision of the coarsest type of float.
    epsilon: float = float(np.finfo(np.float64).eps)

    def note_type(self, dtype: np.dtype[Any]) -> None:
        """Notes that NumPy may compute in this type."""
        if dtype.kind == "f":
            self.epsilon = max(self.epsilon, float(np.finfo(dtype).eps))


class Captured:
    """The arrays that a problem's functions use without being given them.

    All agents have the same ones, so those that a formula names become entries of `shared`.
    """

    def __init__(self) -> None:
        self._arrays: dict[str, NDArray[np.float64]] = {}
        self._names: dict[tuple[tuple[int, ...], bytes], str] = {}
        # Of the function that is being traced.
        self.met = Met()

    def value_of(self, given: NDArray[Any]) -> Value:
        """The value of an array of plain numbers."""
        if given.dtype.kind not in "biuf":
            raise UntraceableError(
                f"a formula cannot hold values of the type {given.dtype}", "use real numbers"
            )
        self.met.note_type(given.dtype)
        # The function may yet change its own array.
        array = given.astype(np.float64, copy=True)
        if array.size > 1 and array.ndim <= 2 and np.isfinite(array).all():
            name = self._names.setdefault((array.shape, array.tobytes()), f"array{len(self._names) + 1}")
            self._arrays[name] = array
            value = Value(array.shape, Text(name))
        else:
            value = Value.of_texts(each(text.number, array))
        value.is_truth = given.dtype.kind == "b"
        return value

    def among(self, names: set[str]) -> dict[str, Any]:
        """Those that have one of these names, as lists."""
        return {name: array.tolist() for name, array in self._arrays.items() if name in names}
