"""NumPy's functions of each coordinate, by the names of their ufuncs."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from . import careful
from .text import (
    ONE,
    TWO,
    ZERO,
    Binding,
    Text,
    UntraceableError,
    add,
    call,
    divide,
    infix,
    multiply,
    negative,
    number,
    opposite,
    power,
    subtract,
)
from .value import Value, each


def root_of_squares(total: Text) -> Text:
    """As the language's own norm does, this has the slope 0 at the origin."""
    return call("where", infix(" > ", total, ZERO), call("sqrt", total), total)


def _huber(width: Text, v: Text) -> Text:
    inside = divide(power(v, TWO), TWO)
    outside = multiply(width, subtract(call("abs", v), divide(width, TWO)))
    return call("where", infix(" <= ", call("abs", v), width), inside, outside)


def _is_nonzero(v: Text) -> Text:
    return infix(" > ", call("abs", v), ZERO)


def _as_condition(truth: Text) -> Text:
    """The library may not know a truth for one once it has been rearranged."""
    return truth if truth.binding <= Binding.COMPARISON else infix(" > ", truth, ZERO)


SAME_NAMES = "sqrt sign floor exp expm1 log log1p log2 log10 sin cos tan sinh cosh tanh"

ARITHMETIC: dict[str, Callable[..., Text]] = {
    **{name: partial(call, name) for name in SAME_NAMES.split()},
    "add": add,
    "subtract": subtract,
    "multiply": multiply,
    "divide": divide,
    "power": power,
    "float_power": power,
    "negative": negative,
    "positive": lambda v: v,
    "conjugate": lambda v: v,
    "absolute": partial(call, "abs"),
    "fabs": partial(call, "abs"),
    "square": lambda v: power(v, TWO),
    "reciprocal": partial(divide, ONE),
    "exp2": lambda v: call("exp", multiply(number(math.log(2)), v)),
    "hypot": lambda a, b: root_of_squares(add(power(a, TWO), power(b, TWO))),
    "deg2rad": lambda v: multiply(v, number(math.pi / 180)),
    "rad2deg": lambda v: multiply(v, number(180 / math.pi)),
    "arcsin": partial(call, "asin"),
    "arccos": partial(call, "acos"),
    "arctan": partial(call, "atan"),
    "rint": partial(call, "round"),
    "ceil": lambda v: negative(call("floor", negative(v))),
    "remainder": careful.remainder,
    "floor_divide": careful.floor_divide,
    "minimum": partial(call, "min"),
    "maximum": partial(call, "max"),
    "fmin": partial(call, "min"),
    "fmax": partial(call, "max"),
    "logaddexp": careful.log_add_exp,
    # These three are in scipy.special.
    "expit": partial(call, "sigmoid"),
    "log_expit": lambda v: negative(call("softplus", negative(v))),
    "huber": _huber,
}

# In a formula, true is 1 and false is 0.
COMPARISONS: dict[str, Callable[..., Text]] = {
    "less": partial(infix, " < "),
    "less_equal": partial(infix, " <= "),
    "greater": partial(infix, " > "),
    "greater_equal": partial(infix, " >= "),
    "equal": partial(infix, " == "),
    "not_equal": lambda a, b: opposite(infix(" == ", a, b)),
}

LOGIC: dict[str, Callable[..., Text]] = {
    **dict.fromkeys(["logical_and", "bitwise_and"], partial(infix, " and ")),
    **dict.fromkeys(["logical_or", "bitwise_or"], partial(infix, " or ")),
    **dict.fromkeys(["logical_not", "invert"], opposite),
}

# What NumPy makes of these between Booleans.
BETWEEN_TRUTHS = {
    **dict.fromkeys(["multiply", "minimum", "fmin"], "logical_and"),
    **dict.fromkeys(["maximum", "fmax"], "logical_or"),
}

NAMES = frozenset([*ARITHMETIC, *COMPARISONS, *LOGIC])


def apply(operation: Callable[..., Text], *operands: Value) -> Value:
    """The value of an operation on each coordinate."""
    shape = np.broadcast_shapes(*(operand.shape for operand in operands))
    spread = [_spread(operand, shape) for operand in operands]
    if all(operand.has_whole for operand in spread):
        return Value(shape, operation(*(operand.whole for operand in spread)))
    return Value.of_texts(each(operation, *(operand.coordinates for operand in operands)))


def _spread(value: Value, shape: tuple[int, ...]) -> Value:
    """The language lets a number go with any shape, but broadcasts nothing else."""
    if value.shape == shape or value.size == 1:
        return value
    return Value.of_texts(np.broadcast_to(value.coordinates, shape))


def ufunc(name: str, *operands: Value) -> Value:
    """The value of a ufunc that is among `NAMES`."""
    are_truths = all(operand.is_truth for operand in operands)
    if are_truths and name == "absolute":
        return operands[0]
    if are_truths:
        name = BETWEEN_TRUTHS.get(name, name)
    if name in ARITHMETIC:
        if name == "add" and are_truths:
            raise UntraceableError(
                "to NumPy the sum of two comparisons means `or`",
                "write `a | b` for that, or `1.0*a + 1.0*b` to count them",
            )
        return apply(ARITHMETIC[name], *operands)
    if name in LOGIC:
        value = apply(LOGIC[name], *map(as_truth, operands))
    else:
        value = apply(COMPARISONS[name], *operands)
    value.is_truth = True
    return value


def as_truth(value: Value) -> Value:
    """1 where the value is true to NumPy, and otherwise 0."""
    return apply(_as_condition if value.is_truth else _is_nonzero, value)


def where(condition: Value, then: Value, otherwise: Value) -> Value:
    """`np.where`."""
    value = apply(partial(call, "where"), as_truth(condition), then, otherwise)
    return still_a_truth(value) if then.is_truth and otherwise.is_truth else value


def still_a_truth(value: Value) -> Value:
    """The Boolean for a value that was picked among Booleans."""
    return ufunc("greater", value, Value.of_texts(ZERO))
