"""The parts of a formula, and its text. Brackets keep Python's order of operations, so both round alike."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, partial

# The parser's own limit.
MAX_LENGTH = 100_000

# No formula within that has a longer chain of operations. This ends a loop that goes on for ever.
MAX_CHAIN = MAX_LENGTH // 2

# A part that has this many levels of brackets gets a line of its own, since the parser allows only so many.
MAX_NESTING = 30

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
            "act on whole vectors and matrices, as in `np.sum((x - r)**2)`, and not on each number in a loop",
        )


class Binding(IntEnum):
    """How tightly the outermost operation of a text holds its operands."""

    OR = 0
    AND = 1
    NOT = 2
    COMPARISON = 3
    SUM = 4
    PRODUCT = 5
    SIGN = 6
    POWER = 7
    ATOM = 8
    # Square brackets around elements. Only this can be a row of a matrix.
    LIST = 9


OPERATORS = {
    " or ": Binding.OR,
    " and ": Binding.AND,
    **dict.fromkeys([" < ", " <= ", " > ", " >= ", " == "], Binding.COMPARISON),
    **dict.fromkeys([" + ", " - "], Binding.SUM),
    **dict.fromkeys(["*", "/", " @ "], Binding.PRODUCT),
}


@dataclass(frozen=True)
class Operand:
    """A text within another. It gets brackets unless it holds together at least this tightly."""

    text: "Text"
    at_least: int = Binding.OR


class Text:
    """A formula, or a part of one, as its own characters and its operands."""

    def __init__(self, *parts: str | Operand, binding: Binding = Binding.ATOM) -> None:
        self.parts = parts
        self.binding = binding
        self.operands = [part.text for part in parts if isinstance(part, Operand)]
        self.chain: int = 1 + max((operand.chain for operand in self.operands), default=0)
        if self.chain > MAX_CHAIN:
            raise TooLongError

    @property
    def is_zero(self) -> bool:
        """Whether it is the plain number 0."""
        return self.parts == ("0",)

    @property
    def is_brief(self) -> bool:
        """Whether it is a number, a name, or an entry of a name, which a line would not shorten."""
        return not self.operands

    @cached_property
    def written(self) -> str:
        """Its characters. Whatever it uses more than once is a named line before it."""
        return _write(self)


def _operands_first(root: Text) -> Iterator[Text]:
    """`root` and all its parts, each once. A formula may be too deep for recursion."""
    done: set[Text] = set()
    stack = [(root, iter(root.operands))]
    while stack:
        text, operands = stack[-1]
        if operand := next((operand for operand in operands if operand not in done), None):
            stack.append((operand, iter(operand.operands)))
        else:
            stack.pop()
            done.add(text)
            yield text


def _without_repeats(root: Text) -> list[Text]:
    """The same parts, with one for all those that are spelled alike. The whole comes last."""
    copies: dict[Text, Text] = {}
    distinct: dict[tuple[str | Operand, ...], Text] = {}
    for text in _operands_first(root):
        parts = tuple(
            part if isinstance(part, str) else Operand(copies[part.text], part.at_least)
            for part in text.parts
        )
        copies[text] = distinct.setdefault(parts, Text(*parts, binding=text.binding))
    return list(distinct.values())


@dataclass(frozen=True)
class _Spelled:
    """The characters that stand for a part."""

    characters: str
    binding: Binding = Binding.ATOM
    nesting: int = 0


def _spell(text: Text, spelled: dict[Text, _Spelled]) -> _Spelled:
    """`text`, from the spellings of its operands."""
    characters = ""
    nesting = 0
    for part in text.parts:
        if isinstance(part, str):
            characters += part
            continue
        operand = spelled[part.text]
        opening, closing = "[]" if part.at_least == Binding.LIST else "()"
        is_bare = operand.binding >= part.at_least
        # The left side of a long sum is not nested.
        nesting = max(nesting, operand.nesting + (0 if is_bare and not characters else 1))
        characters += operand.characters if is_bare else opening + operand.characters + closing
        if len(characters) > MAX_LENGTH:
            raise TooLongError
    return _Spelled(characters, text.binding, nesting)


def _write(root: Text) -> str:
    *parts, whole = _without_repeats(root)
    uses = Counter(operand for text in (*parts, whole) for operand in text.operands)
    # A line would hide data of its name.
    stem = "part"
    while any(text.is_brief and str(text.parts[0]).startswith(stem) for text in parts):
        stem += "_"
    lines: list[str] = []
    spelled: dict[Text, _Spelled] = {}
    for text in parts:
        spelled[text] = _spell(text, spelled)
        if (uses[text] > 1 and not text.is_brief) or spelled[text].nesting >= MAX_NESTING:
            name = f"{stem}{len(lines) + 1}"
            lines.append(f"{name} = {spelled[text].characters}")
            spelled[text] = _Spelled(name)
    value = _spell(whole, spelled).characters
    # A line that begins with a sign would continue the one before.
    lines.append(f"({value})" if lines and value.startswith("-") else value)
    if sum(len(line) + 1 for line in lines) > MAX_LENGTH:
        raise TooLongError
    return "\n".join(lines)


def number(value: float) -> Text:
    """A number, with as many digits as give it back exactly."""
    if not math.isfinite(value):
        raise UntraceableError(
            f"a formula cannot hold the number {value}",
            "keep x within bounds by `lower`, `upper` or `set`, and not by an infinite cost",
        )
    is_whole = value.is_integer() and abs(value) < MAX_WHOLE
    written = str(int(value)) if is_whole else repr(value)
    return Text(written, binding=Binding.SIGN if value < 0 else Binding.ATOM)


def infix(sign: str, left: Text, right: Text) -> Text:
    """One of `OPERATORS`, which all group from the left. Comparisons do not chain."""
    binding = OPERATORS[sign]
    on_the_left = Binding.SUM if binding == Binding.COMPARISON else binding
    return Text(Operand(left, on_the_left), sign, Operand(right, binding + 1), binding=binding)


def negative(operand: Text) -> Text:
    """The operand with a minus sign."""
    return Text("-", Operand(operand, Binding.POWER), binding=Binding.SIGN)


def opposite(condition: Text) -> Text:
    """The condition with `not`."""
    return Text("not ", Operand(condition, Binding.ATOM), binding=Binding.NOT)


def power(base: Text, exponent: Text) -> Text:
    """The base to the power of the exponent."""
    return Text(Operand(base, Binding.ATOM), "^", Operand(exponent, Binding.SIGN), binding=Binding.POWER)


def _with_commas(texts: Sequence[Text], at_least: Binding = Binding.OR) -> list[str | Operand]:
    parts: list[str | Operand] = []
    for text in texts:
        parts += [", ", Operand(text, at_least)]
    return parts[1:]


def call(name: str, *arguments: Text) -> Text:
    """One of the functions of the formula language."""
    return Text(f"{name}(", *_with_commas(arguments), ")")


def indexed(array: Text, *index: int) -> Text:
    """An entry or a row. `index` counts from 0, and a formula from 1."""
    brackets = f"[{', '.join(str(place + 1) for place in index)}]"
    if array.is_brief:
        return Text(f"{array.parts[0]}{brackets}")
    return Text(Operand(array, Binding.ATOM), brackets)


def joined(pieces: Sequence[Text]) -> Text:
    """The vector of some numbers and vectors."""
    if len(pieces) == 1:
        return pieces[0]
    # Lists within a list would be read as a matrix.
    flat: list[Text] = []
    for piece in pieces:
        flat += piece.operands if piece.binding == Binding.LIST else [piece]
    return Text("[", *_with_commas(flat), "]", binding=Binding.LIST)


def stacked(rows: Sequence[Text]) -> Text:
    """The matrix with these rows."""
    return Text("[", *_with_commas(rows, Binding.LIST), "]")


ZERO = number(0.0)
ONE = number(1.0)
TWO = number(2.0)

add = partial(infix, " + ")
subtract = partial(infix, " - ")
multiply = partial(infix, "*")
divide = partial(infix, "/")
