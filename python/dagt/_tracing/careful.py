"""Operations whose shortest formula would round otherwise than NumPy does."""

import re

from .text import ZERO, Text, add, call, divide, infix, multiply, number, subtract

# Veltkamp's factor, which splits a float into two halves whose products are exact.
SPLITTER = 2.0**27 + 1

X_OR_U = re.compile(r"\b[xu]([1-9]\d*)?\b")

# These may give one round number for many values of x.
LEVELLING = re.compile(r"\b(floor|round|sign|min|max|where)\(|[<>]|==")


def _from_the_first(a: Text, b: Text) -> Text:
    """log(exp(a) + exp(b)), in a form that loses b where a is far below it."""
    return add(a, call("softplus", subtract(b, a)))


def log_add_exp(a: Text, b: Text) -> Text:
    """`np.logaddexp`. Each branch is smooth by itself, so the slope is right where a = b."""
    if a.is_zero or b.is_zero:
        return call("softplus", a if b.is_zero else b)
    return call("where", infix(" < ", a, b), _from_the_first(b, a), _from_the_first(a, b))


def log_sum_exp(terms: Text) -> Text:
    """`np.logaddexp.reduce` of a vector."""
    greatest = call("max", terms)
    return add(greatest, call("log", call("sum", call("exp", subtract(terms, greatest)))))


def floor_divide(a: Text, b: Text) -> Text:
    """`a // b`. To NumPy `1 // 0.1` is 9, since the float 0.1 is a little more than a tenth."""
    times = call("floor", divide(a, b))
    return subtract(times, _is_overdrawn(a, b)) if _may_round_up(a, b) else times


def remainder(a: Text, b: Text) -> Text:
    """`a % b`, which goes with that."""
    if _may_round_up(a, b):
        return add(_left_over(a, b), multiply(_is_overdrawn(a, b), b))
    return call("mod", a, b)


def _may_round_up(a: Text, b: Text) -> bool:
    """Whether a/b may be just below a whole number, as data and times often are, and x hardly ever."""
    both = f"{a.written} {b.written}"
    if X_OR_U.search(both) and not LEVELLING.search(both):
        return False
    return not _halves(b)[1].is_zero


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
