"""A number, a vector or a matrix that a traced function has computed.

The formula language acts on whole vectors, which keeps a formula short, but has no slices and no
broadcasting. So a value has two forms. It is written whole where that is possible, and otherwise
coordinate by coordinate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import text
from .pitfalls import Pitfall
from .text import Text, UntraceableError

# An array of `Text`.
Texts = NDArray[np.object_]


class Value:
    """The shape and the two forms of a value. The second is worked out only if it is needed."""

    def __init__(self, shape: tuple[int, ...], whole: Text | None, coordinates: Callable[[], Texts]) -> None:
        self.shape = shape
        self._work_out = coordinates
        # With one number, each form is the other.
        if self.size == 1 and whole is not None:
            self._work_out = lambda: np.full(shape, whole, dtype=object)
        self.whole: Text | None = self.coordinates.item() if self.size == 1 and whole is None else whole
        # Whether it comes from a comparison, and so would be a Boolean in NumPy.
        self.is_truth = False
        # The matrix that it is the transpose of, since the language can only multiply by one.
        self.transposed: Value | None = None

    @property
    def size(self) -> int:
        """How many numbers it holds."""
        return math.prod(self.shape)

    @cached_property
    def coordinates(self) -> Texts:
        """The text of each of its numbers, in its own shape."""
        return self._work_out()

    @staticmethod
    def of_texts(texts: Any) -> "Value":
        """A value that has no whole form, from a `Text` or an array of them."""
        array = np.asarray(texts, dtype=object)
        return Value(array.shape, None, lambda: array)

    @staticmethod
    def named(name: str, shape: tuple[int, ...]) -> "Value":
        """A variable, whose coordinates are `x1, x2, …`, or data, with `r_1, r_2, …`."""
        stem = name if name in ("x", "u") else f"{name}_"

        def coordinates() -> Texts:
            texts = np.empty(shape, dtype=object)
            for index in np.ndindex(*shape):
                texts[index] = Text(stem + "_".join(str(place + 1) for place in index))
            return texts

        value = Value(shape, Text(name), coordinates)
        if shape == (1,) and stem != name:
            # The library spreads `r_1` over a vector, but not an `r` that has no other column.
            value.coordinates = coordinates()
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
        whole = None
        if array.size > 1 and array.ndim <= 2 and np.isfinite(array).all():
            name = self._names.setdefault((array.shape, array.tobytes()), f"array{len(self._names) + 1}")
            self._arrays[name] = array
            whole = Text(name)
        value = Value(array.shape, whole, lambda: each(text.number, array))
        value.is_truth = given.dtype.kind == "b"
        return value

    def among(self, names: set[str]) -> dict[str, Any]:
        """Those that have one of these names, as lists."""
        return {name: array.tolist() for name, array in self._arrays.items() if name in names}
