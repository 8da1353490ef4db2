"""A problem that has Python functions, as the same problem with formulas."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from _dagt.native import Experiment

from ._errors import refusal
from ._plain import listed, plain
from ._tables import boolean_titles, is_table, titles
from ._tracing import Captured, Function, Point, Shape, Spellings, Traced, check

Block = dict[str, Any]

# The experiment with just this problem, which the library can be asked about.
Ask = Callable[[Block], Experiment]

# Those that concern an agent alone, and then all whose values may be functions.
LOCAL = ("subject_to", "nonsmooth")
KEYS = ("cost", "phi", *LOCAL)

# The values of an axis of one of these may differ in shape, and then need formulas of their own.
SHAPING = ("dim", "data", "shared")


def spellings_in(given: Block) -> Spellings:
    """The spellings in a problem as the user gave it."""
    names = set()
    booleans = set()
    for key in ("data", "shared", "draw", "constants"):
        for table in filter(is_table, listed(given.get(key))):
            for title in titles(table):
                # The columns `r_1, r_2, …` are also the vector `r`.
                names |= {title, re.sub(r"(_\d+)+$", "", title)}
            booleans |= boolean_titles(table)
    has_file = not all(map(is_table, listed(given.get("data"))))
    return Spellings(frozenset(names), frozenset(booleans), has_file)


def prepare(value: Any, key: str, spellings: Spellings, depth: int = 0) -> Any:
    """The value of one of the `KEYS`, made plain except for its functions."""
    if callable(value):
        return Function(value, key, spellings)
    if isinstance(value, list | tuple) and depth < 2:
        return [prepare(item, key, spellings, depth + 1) for item in value]
    return plain(value, f"problem.{key}")


def with_formulas(block: Block, ask: Ask) -> list[Block]:
    """The problems of a block that may have functions: one, unless their formulas differ."""
    if not any(_has_function(block.get(key)) for key in KEYS):
        return [block]
    axes = {key: block[key] for key in (*SHAPING, *KEYS) if _is_axis(key, block.get(key))}
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    tracer = _Tracer(ask)
    problems = [tracer.formulas({**block, **point}) for point in points]
    # Only now, so that a function that draws random numbers is traced with the first that it draws.
    for point, problem in zip(points, problems, strict=True):
        tracer.check({**block, **point}, problem)
    written = [problem.texts for problem in problems]
    if all(formulas == written[0] for formulas in written):
        return [tracer.completed({**block, **written[0]})]
    return [
        tracer.completed({**block, **point, **texts}) for point, texts in zip(points, written, strict=True)
    ]


def _has_function(value: Any) -> bool:
    return isinstance(value, Function) or (isinstance(value, list) and any(map(_has_function, value)))


def _is_axis(key: str, value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    # A flat list of these is one value: the parts of u, or all the constraints.
    return key not in ("phi", "subject_to") or any(isinstance(item, list) for item in value)


@dataclass(frozen=True)
class _Part:
    """A function, and the place of its formula among those of its `key`."""

    function: Function
    traced: Traced
    key: str
    place: int


@dataclass(frozen=True)
class _Written:
    """The formulas of one problem, and the functions that they come from."""

    texts: Block
    parts: list[_Part]


def _check_local(function: Function, key: str, traced: Traced) -> None:
    value = traced.value
    if key == "subject_to" and not (value.is_truth and value.has_whole):
        remedy = "return one such as `np.cumsum(x) <= capacity`, or a list of them"
        raise refusal(f"{function} gives no comparison of numbers or vectors", remedy)
    if key == "nonsmooth" and value.size != 1:
        remedy = "add its coordinates up, as in `w * np.sum(np.abs(x))`"
        raise refusal(f"{function} must give one number, but gives the shape {value.shape}", remedy)


class _Tracer:
    """Traces the functions of one block, each once for each set of shapes."""

    def __init__(self, ask: Ask) -> None:
        self._ask = ask
        self._captured = Captured()
        self._traced: dict[tuple[Function, tuple[Shape | str, ...]], Traced] = {}

    def formulas(self, block: Block) -> _Written:
        """Traces the functions of one problem."""
        cost = block.get("cost")
        parts: list[_Part] = []
        written = self._local(block, parts)
        block = {**block, **written}
        # The shape of u, where the library would not tell a vector of one from a number.
        u_shape: Shape | None = None
        if "phi" in block:
            written["phi"], u_shape = self._phi(block, parts)
        if isinstance(cost, Function):
            shapes = self._shapes({**block, **written}, cost.names, u_shape)
            traced = self._trace(cost, shapes)
            value = traced.value
            if value.size != 1:
                raise refusal(
                    f"`cost` must give one number, but gives the shape {value.shape}",
                    "it is one agent's cost: add its coordinates up with `np.sum`, and pass each "
                    "agent's own numbers through `data`, to arguments of the same names",
                )
            written["cost"] = value.whole.written
            parts.append(_Part(cost, traced, "cost", 0))
        elif cost is not None:
            written["cost"] = cost
        return _Written(written, parts)

    def check(self, block: Block, written: _Written) -> None:
        """Refuses a function that gives other numbers than the library gets from its formula."""
        if not written.parts:
            return
        names = list(dict.fromkeys(name for part in written.parts for name in part.traced.shapes))
        samples = self._experiment({**block, **written.texts}).samples(names)
        every = [dict(zip(names, map(np.array, sample["arguments"]), strict=True)) for sample in samples]
        for part in written.parts:
            # The library gives the values of all the formulas, in the order of the keys.
            earlier = KEYS[1 : KEYS.index(part.key)]
            place = sum(len(listed(written.texts.get(key))) for key in earlier) + part.place
            place += part.key != "cost"
            points = [
                Point(
                    sample["agent"],
                    {name: arguments[name] for name in part.traced.shapes},
                    np.array(sample["values"][place]),
                    np.array(sample["roundings"][place]),
                )
                for sample, arguments in zip(samples, every, strict=True)
            ]
            check(part.function, part.traced, points)

    def _local(self, block: Block, parts: list[_Part]) -> Block:
        """The constraints and the nonsmooth term as text. Their functions are added to `parts`."""
        given = {key: listed(block[key]) for key in LOCAL if key in block}
        if not any(map(_has_function, given.values())):
            return {key: block[key] for key in given}
        every = [part for key in KEYS for part in listed(block.get(key))]
        names = [name for part in every if isinstance(part, Function) for name in part.names]
        others = {key: value for key, value in block.items() if key not in LOCAL}
        if constraints := [part for part in given.get("subject_to", []) if isinstance(part, str)]:
            others["subject_to"] = constraints
        if "phi" in block:
            others["phi"] = [*(part for part in listed(block["phi"]) if isinstance(part, str)), "0"]
        shapes = self._shapes(others, names, None)
        written: Block = {}
        for key, items in given.items():
            texts: list[Any] = []
            for item in items:
                if not isinstance(item, Function):
                    texts.append(item)
                    continue
                for function in item.each_result(shapes) if key == "subject_to" else [item]:
                    traced = self._trace(function, shapes)
                    _check_local(function, key, traced)
                    parts.append(_Part(function, traced, key, len(texts)))
                    texts.append(traced.value.whole.written)
            written[key] = texts if key == "subject_to" else texts[0]
        return written

    def _phi(self, block: Block, traced_parts: list[_Part]) -> tuple[Any, Shape | None]:
        """Its formulas and its shape. Its functions are added to `traced_parts`."""
        phi = block["phi"]
        parts = listed(phi)
        functions = [part for part in parts if isinstance(part, Function)]
        if not functions:
            return phi, None
        # Without `dim`, the coordinates that any of the functions names give the length of x.
        names = [
            name
            for part in (*functions, block.get("cost"))
            if isinstance(part, Function)
            for name in part.names
        ]
        texts = [part for part in parts if isinstance(part, str)]
        shapes = self._shapes({**block, "phi": [*texts, "0"]}, names, None)
        formulas: list[Any] = []
        shape = None
        for part in parts:
            if not isinstance(part, Function):
                formulas.append(part)
                continue
            if any(re.fullmatch(r"u\d*", name) for name in part.names):
                raise refusal("`phi` cannot depend on u, which is its own average", "remove that argument")
            traced = self._trace(part, shapes)
            value = traced.value
            if len(value.shape) > 1 or value.size == 0:
                raise refusal(f"`phi` gives the shape {value.shape}", "give a number or a vector")
            formulas.append(value.whole.written)
            traced_parts.append(_Part(part, traced, "phi", len(formulas) - 1))
            shape = value.shape
        return formulas, shape if len(parts) == 1 else None

    def _experiment(self, block: Block) -> Experiment:
        """With a stand-in for a cost that is not written yet."""
        cost = block.get("cost")
        return self._ask(self.completed({**block, "cost": cost if isinstance(cost, str) else "0"}))

    def _shapes(self, block: Block, names: list[str], u_shape: Shape | None) -> dict[str, Shape | str]:
        answers = self._experiment(block).shapes(names)
        shapes = {
            name: answer if isinstance(answer, str) else tuple(answer)
            for name, answer in zip(names, answers, strict=True)
        }
        for name, shape in shapes.items():
            # With `dim=1`, x is a vector of one.
            is_like_x = name == "x" or (name == "u" and "phi" not in block)
            if shape == () and is_like_x and "dim" in block:
                shapes[name] = (1,)
            elif shape == () and name == "u" and u_shape is not None:
                shapes[name] = u_shape
        return shapes

    def _trace(self, function: Function, shapes: dict[str, Shape | str]) -> Traced:
        key = (function, tuple(shapes[name] for name in function.names))
        if key not in self._traced:
            self._traced[key] = function.trace(shapes, self._captured)
        return self._traced[key]

    def completed(self, block: Block) -> Block:
        """The block, with the arrays that its formulas have captured added to `shared`."""
        names = set(re.findall(r"\w+", str([block.get(key) for key in KEYS])))
        arrays = self._captured.among(names)
        tables = listed(block.get("shared", {}))
        if not arrays or not all(isinstance(table, dict) for table in tables):
            return block
        for name in arrays:
            if any(key.lower() == name for table in tables for key in table):
                raise refusal(
                    f"`{name}` is needed for an array that a function uses", "rename it in `shared`"
                )
        return {**block, "shared": [{**table, **arrays} for table in tables]}
