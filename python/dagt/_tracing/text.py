"""The text of a formula. Brackets keep Python's order of operations, so both round alike."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

# The parser's own limit. Stopping here also ends a loop that doubles the text at each turn.
MAX_LENGTH = 10_000

# Floats hold every whole number up to about here.
MAX_WHOLE = 9e15


class UntraceableError(BaseException):
    """A function did something that no formula can do.

    It is no `Exception`, or the function's own `except` could catch it and return some other value.
    """

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy


class TooLongError(UntraceableError):
    """A function's formula has outgrown the limit."""

    def __init__(self) -> None:
        super().__init__(
            f"its formula would have more than {MAX_LENGTH:,} characters",
            "act on whole vectors, as in `np.sum((x - r)**2)`; "
            "in place of slices of a long vector, multiply it by a matrix",
        )


class Binding(IntEnum):
    """How tightly the outermost operation of a text holds its operands."""

    COMPARISON = 0
    SUM = 1
    PRODUCT = 2
    SIGN = 3
    POWER = 4
    ATOM = 5


OPERATORS = {
    **dict.fromkeys([" < ", " <= ", " > ", " >= "], Binding.COMPARISON),
    **dict.fromkeys([" + ", " - "], Binding.SUM),
    **dict.fromkeys(["*", "/", " @ "], Binding.PRODUCT),
}


@dataclass(frozen=True)
class Text:
    """A formula, or a part of one."""

    written: str
    binding: Binding = Binding.ATOM

    def __post_init__(self) -> None:
        if len(self.written) > MAX_LENGTH:
            raise TooLongError

    def at_least(self, binding: int) -> str:
        """The text, in brackets unless it holds together that tightly without them."""
        return self.written if self.binding >= binding else f"({self.written})"


def number(value: float) -> Text:
    """A number, with as many digits as give it back exactly."""
    if not math.isfinite(value):
        raise UntraceableError(
            f"a formula cannot hold the number {value}",
            "keep x within bounds by `lower`, `upper` or `set`, and not by an infinite cost",
        )
    is_whole = value.is_integer() and abs(value) < MAX_WHOLE
    written = str(int(value)) if is_whole else repr(value)
    return Text(written, Binding.SIGN if value < 0 else Binding.ATOM)


def infix(sign: str, left: Text, right: Text) -> Text:
    """One of `OPERATORS`, which all group from the left. Comparisons do not chain."""
    binding = OPERATORS[sign]
    on_the_left = max(binding, Binding.SUM)
    return Text(left.at_least(on_the_left) + sign + right.at_least(binding + 1), binding)


def negative(operand: Text) -> Text:
    """The operand with a minus sign."""
    return Text("-" + operand.at_least(Binding.POWER), Binding.SIGN)


def power(base: Text, exponent: Text) -> Text:
    """The base to the power of the exponent."""
    return Text(base.at_least(Binding.ATOM) + "^" + exponent.at_least(Binding.SIGN), Binding.POWER)


def call(name: str, *arguments: Text) -> Text:
    """One of the functions of the formula language."""
    return Text(f"{name}({', '.join(argument.written for argument in arguments)})")


def in_pairs(operation: Callable[..., Text], terms: Sequence[Text]) -> Text:
    """Half against half, since a formula's brackets may nest only so deep."""
    if len(terms) == 1:
        return terms[0]
    half = len(terms) // 2
    return operation(in_pairs(operation, terms[:half]), in_pairs(operation, terms[half:]))


ZERO = number(0.0)
ONE = number(1.0)
TWO = number(2.0)

add = partial(infix, " + ")
subtract = partial(infix, " - ")
multiply = partial(infix, "*")
divide = partial(infix, "/")
