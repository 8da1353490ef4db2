"""Calling a user's function on symbols, and saying what to write where that fails."""

import copy
import functools
import inspect
import re
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import refusal
from .advice import MAKE_IT_DENSE, NAME_THE_ARGUMENTS, USE_SIMPLER
from .symbol import Symbol, symbol, value_of
from .text import UntraceableError
from .value import Captured, Met, Value

Shape = tuple[int, ...]

VARIABLE = re.compile(r"[xu]([1-9]\d*)?|t")

# Only these may have a namesake in another letter case, such as the column `n` beside `N`.
BUILT_IN = ("n", "pi", "e", "t", "i")


@dataclass(frozen=True)
class Spellings:
    """The names of a problem's data and constants, just as they were given."""

    names: frozenset[str]
    # Those whose arrays hold Booleans.
    booleans: frozenset[str]
    # A file's names are not known here, and letter case does not count in it.
    has_file: bool

    def has(self, name: str) -> bool:
        """Whether a name that the library knows is meant as this one, and does not just look like it."""
        is_in_a_file = self.has_file and name.lower() not in BUILT_IN
        return is_in_a_file or name in self.names or bool(VARIABLE.fullmatch(name))


@dataclass(frozen=True)
class Traced:
    """What a function has made of its symbols."""

    value: Value
    # Of the arguments that were symbols.
    shapes: dict[str, Shape]
    met: Met


class Function:
    """A formula as a function. Each argument gets the variable, the data or the constant of its name."""

    def __init__(self, function: Callable[..., Any], key: str, spellings: Spellings) -> None:
        self._function = function
        self._key = key
        # Which of its results counts, if it gives several.
        self._index: int | None = None
        self.booleans = spellings.booleans
        self._parameters = _parameters(function, key)
        self._defaults = {arg.name: arg.default for arg in self._parameters if arg.default is not arg.empty}
        every = [parameter.name for parameter in self._parameters]
        # Those that it may read. The others keep their defaults.
        self.names = [name for name in every if name not in self._defaults or spellings.has(name)]

    def __str__(self) -> str:
        """Such as "`cost` (the function `charging` at model.py, line 12)"."""
        function = inspect.unwrap(getattr(self._function, "func", self._function))
        name = getattr(function, "__name__", type(function).__name__)
        code = getattr(function, "__code__", None)
        place = f" at {Path(code.co_filename).name}, line {code.co_firstlineno}" if code else ""
        return f"`{self._key}` (the function `{name}`{place})"

    def call(self, given: Mapping[str, Any]) -> Any:
        """Its result for these arguments. The others keep their defaults."""
        arguments = {**self._defaults, **given}
        # A decorator's wrapper may take no keywords.
        in_order = [arguments[arg.name] for arg in self._parameters if arg.kind is not arg.KEYWORD_ONLY]
        by_name = {arg.name: arguments[arg.name] for arg in self._parameters if arg.kind is arg.KEYWORD_ONLY}
        result = self._function(*in_order, **by_name)
        return result if self._index is None else result[self._index]

    def each_result(self, shapes: Mapping[str, Shape | str]) -> list["Function"]:
        """A function for each of its results, if it gives a list or a tuple, and otherwise itself."""
        symbols = self._symbols(shapes, Captured())
        try:
            result = self.call(symbols)
        except (UntraceableError, Exception) as error:
            raise self._explained(error) from error
        if not isinstance(result, list | tuple):
            return [self]
        parts = [copy.copy(self) for _ in result]
        for index, part in enumerate(parts):
            part._index = index
        return parts

    def trace(self, shapes: Mapping[str, Shape | str], captured: Captured) -> Traced:
        """What it computes. `shapes` has the shape of each name, or the reason why there is none."""
        captured.met = Met()
        symbols = self._symbols(shapes, captured)
        try:
            result = self.call(symbols)
            if result is None:
                raise UntraceableError("it gives None", "end it with `return`")
            value = value_of(result, captured)
            if value.has_whole:
                # It is written here, where a failure can be explained.
                _ = value.whole.written
        except (UntraceableError, Exception) as error:
            raise self._explained(error) from error
        return Traced(value, {name: given.shape for name, given in symbols.items()}, captured.met)

    def _symbols(self, shapes: Mapping[str, Shape | str], captured: Captured) -> dict[str, Symbol]:
        symbols: dict[str, Symbol] = {}
        for name in self.names:
            shape = shapes[name]
            if isinstance(shape, str):
                is_unknown = shape.startswith("unknown name")
                if is_unknown and name in self._defaults:
                    continue
                remedy = NAME_THE_ARGUMENTS if is_unknown else None
                raise refusal(f"`{self._key}` has the argument `{name}`: {shape}", remedy)
            symbols[name] = symbol(Value.named(name, shape), captured)
        return symbols

    def _explained(self, error: BaseException) -> Exception:
        ours = _untraceable_behind(error)
        cause = ours.cause if ours else f"{type(error).__name__}: {error}"
        remedy = ours.remedy if ours else f"it is called on symbols for one agent's numbers; {USE_SIMPLER}"
        if _is_from_a_sparse_matrix(error):
            cause, remedy = "a sparse matrix cannot do this with symbols", MAKE_IT_DENSE
        return refusal(f"`{self._key}` cannot be traced{_place_of(error)}: {cause}", remedy)


def _parameters(function: Callable[..., Any], key: str) -> list[inspect.Parameter]:
    """The function's named parameters. One of NumPy's own functions gets x."""
    only_x = [inspect.Parameter("x", inspect.Parameter.POSITIONAL_ONLY)]
    if isinstance(function, np.ufunc):
        return only_x
    remedy = "name its arguments after what they read, as in `lambda x, u, r: …`"
    try:
        every = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError) as error:
        raise refusal(f"the arguments of `{key}` are not known", remedy) from error
    if getattr(function, "__module__", None) == "numpy":
        return only_x
    named = [arg for arg in every if arg.kind not in (arg.VAR_POSITIONAL, arg.VAR_KEYWORD)]
    if not named:
        raise refusal(f"`{key}` has no named argument", remedy)
    bound = function.keywords if isinstance(function, functools.partial) else {}
    return [parameter for parameter in named if parameter.name not in bound]


def _untraceable_behind(error: BaseException | None) -> UntraceableError | None:
    """NumPy may have caught ours, and raised its own."""
    while error is not None and not isinstance(error, UntraceableError):
        error = error.__cause__ or error.__context__
    return error


def _is_from_a_sparse_matrix(error: BaseException) -> bool:
    frames = traceback.walk_tb(error.__traceback__)
    return any(frame.f_globals.get("__name__", "").startswith("scipy.sparse") for frame, _ in frames)


def _place_of(error: BaseException) -> str:
    """The innermost line that is in no library, such as ` at model.py, line 12`."""
    installed = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
    libraries = [Path(__file__).parent, Path(np.__file__).parent.parent, *installed]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        if not any(library in path.parents for library in libraries):
            return f" at {path.name}, line {frame.lineno}"
    return ""
