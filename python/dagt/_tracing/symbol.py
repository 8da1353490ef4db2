"""What a traced function is given in place of its arrays, and the hooks by which NumPy defers to it."""

import numbers
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .._arrays import has_mask, is_sparse
from . import by_name, derived, elementwise, products
from .advice import ASSIGN_ANEW, USE_DATA, USE_NUMPY, USE_SIMPLER, USE_WHERE
from .pitfalls import BOOLEANS, pitfall_of
from .text import TooLongError, UntraceableError
from .value import Captured, Value

# These methods of an array are NumPy's functions of the same names.
METHODS = by_name.TOTALS - {"norm"} | {"var", "std", "any", "all", "dot", "round", "cumsum", "trace"}
METHODS |= {"ravel", "squeeze", "transpose"}

# These count Booleans, where `+` between two of them means `or`.
COUNTING = frozenset(["cumsum", "trace"])

# A sparse matrix is stored with its zeros, in the spec.
MAX_DENSE = 1_000_000

FILLED = {"zeros_like": 0.0, "empty_like": 0.0, "ones_like": 1.0}


class Symbol(NDArrayOperatorsMixin):
    """An array whose numbers are not known yet."""

    # With this, a pandas object on the left of an operator defers to us too.
    __pandas_priority__ = 10_000

    dtype = np.dtype(float)

    def __init__(self, value: Value, captured: Captured) -> None:
        self._value = value
        self._captured = captured
        # Whether NumPy might have it share its memory with another array, as a slice does. A change to
        # one would then show in the other.
        self._has_views = False
        if value.is_truth:
            captured.met.pitfalls.add(BOOLEANS)

    def __repr__(self) -> str:
        if self._value.has_whole and self._value.whole.is_brief:
            return f"<traced {self._value.whole.written}>"
        return f"<traced array of shape {self.shape}>" if self.shape else "<traced number>"

    @property
    def shape(self) -> tuple[int, ...]:
        """As an array's."""
        return self._value.shape

    @property
    def ndim(self) -> int:
        """As an array's."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """As an array's."""
        return self._value.size

    @property
    def T(self) -> "Symbol":
        """The transpose."""
        return self._as_view(self._with(products.transpose(self._value)))

    def reshape(self, *shape: Any) -> "Symbol":
        """As an array's."""
        if np.empty(self.shape).reshape(*shape).shape == self.shape:
            return self
        return self._as_view(self._moved(self._value.coordinates.reshape(*shape)))

    def flatten(self) -> "Symbol":
        """As an array's."""
        return self.copy().reshape(-1).copy()

    def clip(self, min: Any = None, max: Any = None) -> Any:
        """As an array's."""
        return derived.clip(self, min, max)

    def copy(self) -> "Symbol":
        """As an array's."""
        return self._with(self._value)

    def astype(self, dtype: Any) -> Any:
        """As an array's, for floats, and for whole numbers from comparisons."""
        if np.dtype(dtype).kind not in ("fiu" if self._value.is_truth else "f"):
            raise UntraceableError(
                f"a formula has no type {np.dtype(dtype)}", "use `np.floor`, or a comparison"
            )
        self._captured.met.note_type(np.dtype(dtype))
        return +self

    def item(self) -> "Symbol":
        """As an array's."""
        return self._moved(self._value.coordinates.item())

    def __getattr__(self, name: str) -> Callable[..., Any]:
        # NumPy applies a ufunc to an array of objects by calling each one's method of that name.
        if name in METHODS or (name in elementwise.NAMES and hasattr(np, name)):
            return partial(getattr(np, name), self)
        raise AttributeError(f"a traced array has no `{name}`")

    def __len__(self) -> int:
        if not self.shape:
            self._refuse_coordinates()
        return self.shape[0]

    def __iter__(self) -> Iterator["Symbol"]:
        return (self[place] for place in range(len(self)))

    def __getitem__(self, index: Any) -> "Symbol":
        parts = index if isinstance(index, tuple) else (index,)
        if any(isinstance(part, Symbol) for part in parts):
            raise UntraceableError("which entries are picked depends on the agent's numbers", USE_WHERE)
        if not self.shape and not all(part is None or part is Ellipsis for part in parts):
            self._refuse_coordinates()
        return self._as_view(self._moved(self._value.coordinates[index]))

    def __setitem__(self, index: Any, given: Any) -> None:
        if any(isinstance(part, Symbol) for part in (index if isinstance(index, tuple) else (index,))):
            raise UntraceableError("which entries are changed depends on the agent's numbers", USE_WHERE)
        texts = self._value.coordinates.copy()
        new = value_of(given, self._captured).coordinates
        texts[index] = new if new.ndim else new.item()
        self._become(Value.of_texts(texts))

    def __bool__(self) -> NoReturn:
        cause = "`if`, `and`, `or`, `max` and `min` need a value, but one formula must serve for every value"
        raise UntraceableError(cause, USE_WHERE)

    def __float__(self) -> NoReturn:
        raise UntraceableError(f"`{self}` is turned into a plain number, but has no value yet", USE_NUMPY)

    __int__ = __complex__ = __float__

    def __index__(self) -> NoReturn:
        raise UntraceableError(f"`{self}` is used as an index or a count, but has no value yet", USE_DATA)

    def __round__(self, digits: int = 0) -> Any:
        return np.round(self, digits)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray[Any, Any]:
        """An array of objects, each a symbol for one number."""
        if dtype is not None and np.dtype(dtype) != object:
            float(self)
        if _is_asked_by_a_sparse_matrix():
            # It cannot multiply objects, but it leaves the product to whatever is no array.
            return np.empty((), dtype=object)
        symbols = np.empty(self.shape, dtype=object)
        for index, text in np.ndenumerate(self._value.coordinates):
            symbols[index] = self._moved(text)
        if not copy:
            # NumPy's own array would be the very same one, so neither may change.
            symbols.flags.writeable = False
            self._has_views = True
        return symbols

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (target,) = options.pop("out", (None,))[:1]
        values = [value_of(part, self._captured) for part in inputs]
        name = ufunc.__name__
        if name == "multiply" and any(map(_is_sparse_with_a_matrix_product, inputs)):
            name = "matmul"
        value = by_name.ufunc(name, method, values, by_name.without_float(options))
        # `total += term` only renames a number, but changes an array for all its names.
        if target is None or isinstance(target, Number):
            return self._with(value)
        if not isinstance(target, Symbol):
            raise UntraceableError("a plain array is changed in place", ASSIGN_ANEW)
        return target._become(value)

    def __array_function__(self, function: Callable[..., Any], types: Any, given: Any, options: Any) -> Any:
        name = function.__name__
        options = by_name.without_float(options)
        lift = partial(value_of, captured=self._captured)
        if name in by_name.TOTALS:
            return self._with(by_name.total(name, lift(given[0]), given[1:], options))
        if name in derived.FUNCTIONS:
            return derived.FUNCTIONS[name](*given, **options)
        if self._value.is_truth and given and given[0] is self:
            if name == "diff" and len(given) <= 3 and set(options) <= {"n", "axis"}:
                return derived.changes(*given, **options)
            if name in COUNTING:
                return function(+self, *given[1:], **options)
        if (
            given
            and given[0] is self
            and (mapped := by_name.along_a_vector(name, self._value, given[1:], options))
        ):
            return self._with(mapped)
        if not options:
            if name in FILLED and len(given) == 1:
                return self._with(Value.filled(self.shape, FILLED[name]))
            if name == "where" and len(given) == 3:
                return self._with(elementwise.where(*map(lift, given)))
            if name == "dot" or (name in ("inner", "vdot") and max(map(np.ndim, given)) == 1):
                return self._with(products.product(*map(lift, given)))
            if name == "solve":
                return self._with(products.solve(*map(lift, given)))
            if name == "transpose" and len(given) == 1:
                return self.T
        return self._by_coordinates(function, given, options)

    def _by_coordinates(self, function: Callable[..., Any], given: Any, options: Any) -> Any:
        """Lets NumPy do it, on arrays of objects. That serves whatever rearranges, adds and multiplies."""
        try:
            result = function(*_as_arrays(given), **{key: _as_arrays(part) for key, part in options.items()})
        except TooLongError:
            raise
        except (TypeError, UntraceableError) as error:
            name = f"{function.__module__}.{function.__name__}".replace("numpy", "np")
            raise UntraceableError(f"a formula has no `{name}`", USE_SIMPLER) from error
        if isinstance(result, list | tuple):
            return type(result)(self._lifted(part) for part in result)
        return self._lifted(result)

    def _lifted(self, result: Any) -> Any:
        is_ours = isinstance(result, np.ndarray) and result.dtype == object
        if not is_ours:
            return result
        lifted = self._with(value_of(result, self._captured))
        lifted._has_views = not result.flags.owndata or not result.flags.writeable
        return lifted

    def _with(self, value: Value) -> "Symbol":
        return symbol(value, self._captured)

    def _as_view(self, view: "Symbol") -> "Symbol":
        """Notes that in NumPy, `view` might share its memory with this. One number never does."""
        if view.shape:
            self._has_views = view._has_views = True
        return view

    def _become(self, value: Value) -> "Symbol":
        """Changes it in place."""
        if self._has_views or self._value.is_truth:
            raise UntraceableError(
                "an array is changed in place, and other arrays may be views of it", ASSIGN_ANEW
            )
        if value.shape != self.shape:
            raise ValueError(f"the shape {value.shape} does not fit into {self.shape}")
        self._value = value
        return self

    def _moved(self, texts: Any) -> "Symbol":
        """The symbol for some of its own coordinates."""
        value = Value.of_texts(texts)
        value.is_truth = self._value.is_truth
        return self._with(value)

    def _refuse_coordinates(self) -> NoReturn:
        # A `TypeError` is how NumPy learns that something is no sequence.
        raise TypeError(f"`{self}` is one number, and has no coordinates; `dim` makes x a vector")


@numbers.Real.register
class Number(Symbol):
    """A symbol for one number, of which `np.isscalar` is true."""


def symbol(value: Value, captured: Captured) -> Symbol:
    """The symbol for a value."""
    return Symbol(value, captured) if value.shape else Number(value, captured)


def value_of(given: Any, captured: Captured) -> Value:
    """The value of a symbol, of plain numbers, or of a list or an array that mixes the two."""
    if isinstance(given, Symbol):
        return given._value
    if pitfall := pitfall_of(given):
        captured.met.pitfalls.add(pitfall)
    if is_sparse(given):
        given = _dense(given)
    if has_mask(given):
        raise UntraceableError("a formula cannot hold a masked array", "fill its gaps with `.filled(0)`")
    array = np.asarray(given)
    if array.dtype != object:
        return captured.value_of(array)
    texts = np.empty(array.shape, dtype=object)
    truths = []
    for index, item in np.ndenumerate(array):
        item = item.item() if isinstance(item, np.ndarray) else item
        traced = item._value if isinstance(item, Symbol) else captured.value_of(np.asarray(float(item)))
        texts[index] = traced.coordinates.item()
        truths.append(traced.is_truth)
    value = Value.of_texts(texts)
    value.is_truth = all(truths)
    return value


def _is_asked_by_a_sparse_matrix() -> bool:
    """Whether the caller of `__array__` is one of SciPy's products, which offer no other hook."""
    caller = sys._getframe(2)
    is_sparse_code = caller.f_globals.get("__name__", "").startswith("scipy.sparse")
    return is_sparse_code and caller.f_code.co_name in ("_matmul_dispatch", "_mul_dispatch")


def _is_sparse_with_a_matrix_product(value: Any) -> bool:
    """Whether it is of SciPy's older kind, such as `csr_matrix`, whose `*` is `@`."""
    return is_sparse(value) and isinstance(value, sys.modules["scipy.sparse"].spmatrix)


def _dense(matrix: Any) -> Any:
    if np.prod(matrix.shape, dtype=float) > MAX_DENSE:
        cause = f"a formula holds every entry of a sparse matrix, and this one has the shape {matrix.shape}"
        raise UntraceableError(cause, f"keep it within {MAX_DENSE:,} entries, zeros included")
    return matrix.toarray()


def _as_arrays(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return type(given)(_as_arrays(part) for part in given)
    return np.asarray(given) if isinstance(given, Symbol) else given
