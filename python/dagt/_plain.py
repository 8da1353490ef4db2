"""Python's many kinds of value, as the dicts, lists, numbers and text that a spec is made of."""

import numbers
import os
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from ._errors import refusal

Width: TypeAlias = Literal["column", "page"]

# No spec nests deeper, so a value that does may well contain itself.
MAX_DEPTH = 8

# A longer range is passed by its ends, and is never written out.
MAX_LISTED = 1000

# The most values that one list or array may have.
MAX_VALUES = 20_000_000

WHOLE_NUMBERS = range(-(2**63), 2**64)


def plain(value: Any, place: str, depth: int = 0) -> Any:
    """The value of the key at `place`. An entry of a dict that is None is left out."""
    if depth > MAX_DEPTH:
        raise refusal(f"`{place}` is nested too deeply", "give a value, or a list of values")
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        return text(value, place)
    if isinstance(value, os.PathLike):
        return text(os.fsdecode(value), place)
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, np.timedelta64):
        return _number(value, place)
    if isinstance(value, Mapping):
        entries = items(value, place).items()
        return {key: plain(item, f"{place}.{key}", depth + 1) for key, item in entries}
    if isinstance(value, range):
        return _range(value, place, depth)
    if isinstance(value, np.ndarray | pd.DataFrame | pd.Series | pd.Index):
        return _array(value, place, depth)
    if isinstance(value, Collection) and not isinstance(value, bytes | bytearray):
        _check_count(len(value), place)
        values = [plain(item, place, depth + 1) for item in value]
        # The order of a set may differ from one process to the next.
        return sorted(values, key=lambda item: (isinstance(item, str), item)) if _is_set(value) else values
    remedy = "give a number, text, a list, a range or an array"
    if callable(value):
        remedy = "only `cost` and `phi` may be functions; a schedule in `k` goes in a method's `equations`"
    raise refusal(f"`{place}` is {describe(value)}", remedy)


def items(table: Mapping[Any, Any], place: str) -> dict[str, Any]:
    """The entries of a dict that are not None. Its keys must be text."""
    for key in table:
        if not isinstance(key, str):
            raise refusal(f"`{place}` has a key that is {describe(key)}", "name its entries with text")
    return {text(key, place): value for key, value in table.items() if value is not None}


def listed(value: Any) -> list[Any]:
    """The values of an axis that is a list, or the one value that is given, or none."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def text(value: str, place: str) -> str:
    """The text, which must be valid Unicode."""
    try:
        return value.encode().decode()
    except UnicodeEncodeError as error:
        raise refusal(f"`{place}` is not valid Unicode: {value[:60]!a}", "correct the text") from error


def path(value: Any, name: str) -> str:
    """A file's or a directory's name."""
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise refusal(f"`{name}` is {describe(value)}", "give a file's name, as text or a `Path`")
    return text(os.path.expanduser(os.fsdecode(value)), name)


def flag(value: Any, name: str) -> bool:
    """An option that is on or off. Text such as "no" must not pass for true."""
    if not isinstance(value, bool | np.bool_):
        raise refusal(f"`{name}` is {describe(value)}", "give True or False")
    return bool(value)


def describe(value: Any) -> str:
    """A short phrase for a value that does not fit."""
    if value is None or isinstance(value, str | float):
        return f"{value!r:.60}"
    return f"of the type {type(value).__name__}"


def _is_set(value: Any) -> bool:
    return isinstance(value, set | frozenset) and all(isinstance(item, str | numbers.Real) for item in value)


def _number(value: Any, place: str) -> int | float:
    if isinstance(value, numbers.Integral) and int(value) in WHOLE_NUMBERS:
        return int(value)
    try:
        return float(value)
    except (OverflowError, ValueError) as error:
        raise refusal(f"`{place}` is no number that a float can hold", "give a smaller one") from error


def _range(values: range, place: str, depth: int) -> Any:
    count = max(0, -((values.start - values.stop) // values.step))
    if count > MAX_LISTED and values.step == 1:
        return {
            "from": _number(values[0], place),
            "to": _number(values[-1], place),
            "count": _number(count, place),
        }
    _check_count(count, place)
    return plain(list(values), place, depth)


def _array(values: Any, place: str, depth: int) -> Any:
    _check_count(values.size, place)
    array = np.asanyarray(values)
    if array.dtype.kind in "mM":
        raise refusal(f"`{place}` holds times", "give numbers")
    if (
        array.dtype.kind in "biuf"
        and array.dtype.itemsize <= 8
        and array.ndim <= 3
        and not np.ma.is_masked(array)
    ):
        return array.tolist()
    return plain(array.tolist(), place, depth + 1)


def _check_count(count: int, place: str) -> None:
    if count > MAX_VALUES:
        remedy = 'give a range, as in {"from": 0.1, "to": 1.0, "count": 1000}'
        raise refusal(f"`{place}` has {count:,} values, and the limit is {MAX_VALUES:,}", remedy)


def one_of(names: Any, value: Any, place: str) -> str:
    """The value, if it is among those of the `Literal` that `names` is."""
    if not isinstance(value, str) or value not in get_args(names):
        valid = ", ".join(f'"{name}"' for name in get_args(names))
        raise refusal(f"`{place}` is {describe(value)}", f"give one of {valid}")
    return value


def paper_width(value: Any) -> str | None:
    """The width of figures and tables in a paper, if one is given."""
    return None if value is None else one_of(Width, value, "width")
