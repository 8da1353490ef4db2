"""The arrays that `np.asarray` would misread: masked and sparse ones."""

import sys
from typing import Any

import numpy as np

# No input has more dimensions, so a list that nests deeper may well contain itself.
MAX_DEPTH = 4


def is_sparse(value: Any) -> bool:
    """Whether it is one of SciPy's sparse matrices. Whoever has one has imported them, so we need not."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def has_mask(value: Any, depth: int = 0) -> bool:
    """Whether any entry is masked, in an array or in the rows of a list."""
    if np.ma.is_masked(value):
        return True
    return depth < MAX_DEPTH and any(has_mask(row, depth + 1) for row in _nested(value))


def filled(value: Any, fill: float, depth: int = 0) -> Any:
    """The same array or list, with `fill` for each masked entry."""
    if not has_mask(value, depth):
        return value
    if isinstance(value, np.ma.MaskedArray):
        is_real = value.dtype.kind in "biuf"
        return np.ma.filled(value.astype(np.float64 if is_real else object), fill)
    return [filled(row, fill, depth + 1) for row in value]


def _nested(value: Any) -> list[Any]:
    """The items of a list, or of a column of objects, that could have a mask."""
    holds_objects = getattr(value, "dtype", None) == np.dtype(object) and getattr(value, "ndim", 0) > 0
    if not holds_objects and not isinstance(value, list | tuple):
        return []
    return [item for item in value if isinstance(item, list | tuple | np.ndarray)]
