"""Comparing a function on real numbers with the formula that tracing has made of it.

Symbols imitate arrays, and no imitation is whole. So the library evaluates the formula at a few points, and
the function must give the same there.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import refusal, warn
from .call import VARIABLE, Function, Traced
from .pitfalls import BOOLEANS, OBJECTS, UNKNOWN, Pitfall
from .text import UntraceableError

Floats = NDArray[np.float64]

# Two values agree if they differ by less than this part of their size, or this many last bits of a
# coarser type.
TOLERANCE = 1e-10
LAST_BITS = 100

# A result that cancels to 0 has no size. Its errors are then like this part of the variables.
CANCELLED = 1e-14

# They also agree if the function itself changes that much when its variables move by this part.
NUDGE = 1e-7
NUDGES = 32

# A few trials show only about how large a rounding error is.
MARGIN = 10


@dataclass(frozen=True)
class Point:
    """One agent's arguments, and what the library makes of the formula there."""

    agent: int
    arguments: dict[str, Floats]
    formula: Floats
    # How far another library's `exp` and `log` might move each of those values.
    rounding: Floats


@dataclass(frozen=True)
class _Real:
    """What the function gives on real numbers."""

    values: Floats
    # Whether NumPy met an infinity or a NaN on the way, which a formula may avoid or treat otherwise.
    is_doubtful: bool


def check(function: Function, traced: Traced, points: list[Point]) -> None:
    """Refuses a function that its formula does not follow."""
    with np.errstate(all="ignore"):
        _Check(function, traced).run(points)


class _Check:
    def __init__(self, function: Function, traced: Traced) -> None:
        self._function = function
        self._traced = traced
        self._failure: BaseException | None = None
        self._chance = np.random.default_rng(0)

    def run(self, points: list[Point]) -> None:
        pairs = [(point, real) for point in points if (real := self._on(point.arguments))]
        if not pairs:
            self._explain_failure()
            return
        for point, real in pairs:
            if real.values.size != point.formula.size:
                raise self._refusal(point, real.values)
        sizes = np.abs(np.concatenate([real.values for _, real in pairs]))
        usual = float(np.median(sizes[np.isfinite(sizes)])) if np.isfinite(sizes).any() else 0.0
        apart = [(point, real) for point, real in pairs if not self._agrees(point, real.values, usual)]
        for point, real in apart:
            if not real.is_doubtful or 2 * len(apart) > len(pairs):
                raise self._refusal(point, real.values)
        self._check_domains([(point, real.values) for point, real in pairs])

    def _check_domains(self, pairs: list[tuple[Point, Floats]]) -> None:
        """One side may overflow or leave its domain before the other, but not at every point."""
        reals = np.array([real for _, real in pairs])
        formulas = np.array([point.formula for point, _ in pairs])
        for one, other in [(reals, formulas), (formulas, reals)]:
            is_lost = np.isnan(one).all(axis=0) & np.isfinite(other).all(axis=0)
            if is_lost.any():
                raise self._refusal(*pairs[0])

    def _agrees(self, point: Point, real: Floats, usual: float) -> bool:
        gap = np.abs(real - point.formula)
        gap[~np.isfinite(gap)] = 0
        variables = [name for name in point.arguments if VARIABLE.fullmatch(name)]
        reach = max((float(np.abs(point.arguments[name]).max()) for name in variables), default=0.0)
        precision = max(TOLERANCE, LAST_BITS * self._traced.met.epsilon)
        allowed = precision * np.fmax(np.abs(real), usual) + MARGIN * point.rounding
        is_apart = gap > allowed + CANCELLED * np.fmax(reach, 1)
        # This excuses steep functions, sums that cancel, jumps, and functions that draw random numbers.
        for _ in range(NUDGES):
            if not is_apart.any():
                break
            nudged = {name: self._nudged(point.arguments[name]) for name in variables}
            other = self._on({**point.arguments, **nudged})
            if other and other.values.size == real.size:
                is_apart &= gap > MARGIN * np.abs(other.values - real)
        return not is_apart.any()

    def _nudged(self, numbers: Floats) -> Floats:
        return numbers * (1 + NUDGE * self._chance.normal(size=numbers.shape))

    def _on(self, arguments: dict[str, Floats]) -> _Real | None:
        """The function's numbers, or None if it fails here."""
        failures = []
        troubles: list[str] = []
        for booleans in self._readings(arguments):
            try:
                given = {name: self._as_given(name, arguments[name], name in booleans) for name in arguments}
                with np.errstate(all="call", under="ignore", call=lambda kind, _: troubles.append(kind)):
                    result = np.asarray(self._function.call(given))
                if result.dtype.kind == "c":
                    # Python's own floats have complex powers where NumPy's have none.
                    result = np.full(result.shape, np.nan)
                return _Real(result.astype(np.float64).ravel(), bool(troubles))
            except (UntraceableError, Exception) as error:
                failures.append(error)
        self._failure = self._failure or failures[0]
        return None

    def _readings(self, arguments: dict[str, Floats]) -> Iterator[frozenset[str]]:
        """Which arguments to pass as Booleans: those that were given so, or none, or all that could be."""
        yield self._function.booleans
        if self._function.booleans:
            yield frozenset()
        data = [name for name in arguments if not VARIABLE.fullmatch(name)]
        if flags := [name for name in data if np.isin(arguments[name], (0, 1)).all()]:
            yield frozenset(flags)

    def _as_given(self, name: str, numbers: Floats, is_boolean: bool) -> Any:
        """A copy, since the function may change it. One number is a scalar of NumPy's."""
        return numbers.astype(bool if is_boolean else np.float64).reshape(self._traced.shapes[name])[()]

    def _explain_failure(self) -> None:
        """Symbols allow a little that arrays do not, such as `@` between two numbers. That does no harm."""
        failure = f"{self._function} fails on real numbers, with {self._failure!r:.200}"
        pitfall = self._pitfall()
        if pitfall in OBJECTS:
            raise refusal(f"{failure}; the likely cause is that {pitfall.cause}", pitfall.remedy)
        warn(f"{failure}, so its formula has not been checked against it")

    def _pitfall(self) -> Pitfall:
        met = set(self._traced.met.pitfalls)
        if not self._function.booleans.isdisjoint(self._traced.shapes):
            met.add(BOOLEANS)
        return next((pitfall for pitfall in (*OBJECTS, BOOLEANS) if pitfall in met), UNKNOWN)

    def _refusal(self, point: Point, real: Floats) -> Exception:
        variables = [(name, numbers) for name, numbers in point.arguments.items() if VARIABLE.fullmatch(name)]
        place = "".join(f", {name} = {_shown(numbers, 4)}" for name, numbers in variables)
        formula = point.formula
        if real.size == formula.size > 1:
            # A NaN on one side counts only if the numbers are all the same.
            gaps = np.nan_to_num(np.abs(real - formula), nan=sys.float_info.min, posinf=0)
            worst = int(np.argmax(gaps))
            place += f", coordinate {worst}"
            real, formula = real[[worst]], formula[[worst]]
        pitfall = self._pitfall()
        return refusal(
            f"{self._function} gives {_shown(real, 12)} on real numbers, but its traced formula gives "
            f"{_shown(formula, 12)} (at agent {point.agent}{place}); "
            f"the likely cause is that {pitfall.cause}",
            pitfall.remedy,
        )


def _shown(numbers: Floats, digits: int) -> str:
    """A number, or the beginning of a list."""
    words = [f"{number:.{digits}g}" for number in numbers[:4]]
    if numbers.size == 1:
        return words[0]
    return f"[{', '.join(words)}{', …' if numbers.size > len(words) else ''}]"
