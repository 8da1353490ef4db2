"""Operations whose shortest formula would round otherwise than NumPy does."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from .text import ZERO, Text, TooLongError, add, call, divide, in_pairs, infix, multiply, number, subtract

# A careful form may always have this many characters, which leaves room for the rest of a formula.
ROOM = 2500

# Veltkamp's factor, which splits a float into two halves whose products are exact.
SPLITTER = 2.0**27 + 1

X_OR_U = re.compile(r"\b[xu]([1-9]\d*)?\b")

# These may give one round number for many values of x.
LEVELLING = re.compile(r"\b(floor|round|sign|min|max|where)\(|[<>]")


def _unless_too_long(careful: Callable[[], Text], brief: Callable[[], Text]) -> Text:
    """The careful form, if there is room for it. The brief one is refused later if it goes wrong."""
    try:
        text = careful()
    except TooLongError:
        return brief()
    if len(text.written) <= ROOM:
        return text
    try:
        return min(text, brief(), key=lambda form: len(form.written))
    except TooLongError:
        return text


def _from_the_first(a: Text, b: Text) -> Text:
    """log(exp(a) + exp(b)), in a form that loses b where a is far below it."""
    if ZERO in (a, b):
        return call("softplus", a if b == ZERO else b)
    return add(a, call("softplus", subtract(b, a)))


def log_add_exp(a: Text, b: Text) -> Text:
    """`np.logaddexp`. Each branch is smooth by itself, so the slope is right where a = b."""
    if ZERO in (a, b):
        return _from_the_first(a, b)
    return _unless_too_long(
        lambda: call("where", infix(" < ", a, b), _from_the_first(b, a), _from_the_first(a, b)),
        lambda: _from_the_first(a, b),
    )


def log_sum_exp(terms: Sequence[Text], whole: Text | None = None) -> Text:
    """`np.logaddexp.reduce`. `whole` is the vector of all the terms, if that can be written."""

    def from_the_greatest() -> Text:
        greatest = in_pairs(partial(call, "max"), terms)
        powers = [call("exp", subtract(part, greatest)) for part in ([whole] if whole else terms)]
        return add(greatest, call("log", call("sum", *powers) if whole else in_pairs(add, powers)))

    if len(terms) <= 2:
        return in_pairs(log_add_exp, terms)
    return _unless_too_long(from_the_greatest, lambda: in_pairs(_from_the_first, terms))


def floor_divide(a: Text, b: Text) -> Text:
    """`a // b`. To NumPy `1 // 0.1` is 9, since the float 0.1 is a little more than a tenth."""
    times = call("floor", divide(a, b))

    def corrected() -> Text:
        return subtract(times, _is_overdrawn(a, b)) if _may_round_up(a, b) else times

    return _unless_too_long(corrected, lambda: times)


def remainder(a: Text, b: Text) -> Text:
    """`a % b`, which goes with that."""
    brief = call("mod", a, b)

    def corrected() -> Text:
        return add(_left_over(a, b), multiply(_is_overdrawn(a, b), b)) if _may_round_up(a, b) else brief

    return _unless_too_long(corrected, lambda: brief)


def _may_round_up(a: Text, b: Text) -> bool:
    """Whether a/b may be just below a whole number, as data and times often are, and x hardly ever."""
    both = f"{a.written} {b.written}"
    if X_OR_U.search(both) and not LEVELLING.search(both):
        return False
    return _halves(b)[1] != ZERO


def _halves(b: Text) -> tuple[Text, Text]:
    """The leading bits of b, and the others."""
    try:
        value = float(b.written) if b.written[-1].isdigit() else None
    except ValueError:
        value = None
    if value is None:
        scaled = multiply(number(SPLITTER), b)
        high = subtract(scaled, subtract(scaled, b))
        return high, subtract(b, high)
    leading = SPLITTER * value - (SPLITTER * value - value)
    return number(leading), number(value - leading)


def _left_over(a: Text, b: Text) -> Text:
    """a - floor(a/b)*b, with the sign that it has before rounding."""
    times = call("floor", divide(a, b))
    high, low = _halves(b)
    return subtract(subtract(a, multiply(times, high)), multiply(times, low))


def _is_overdrawn(a: Text, b: Text) -> Text:
    return infix(" < ", divide(_left_over(a, b), b), ZERO)
