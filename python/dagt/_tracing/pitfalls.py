"""What has other arithmetic in Python than in a formula. It serves to explain a disagreement."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import is_sparse
from .advice import MAKE_IT_DENSE


@dataclass(frozen=True)
class Pitfall:
    """A likely cause, and its remedy."""

    cause: str
    remedy: str


MATRIX = Pitfall(
    "it uses an `np.matrix`, as `.todense()` gives, whose `*` and `**` are products of matrices",
    "make that an array with `np.asarray` or `.toarray()`, and write its products with `@`",
)
PANDAS = Pitfall(
    "it uses a pandas object, whose labels and defaults a formula does not have",
    "put that in the right order and take its `.to_numpy()`, outside the function",
)
SPARSE = Pitfall("it uses a sparse matrix, which has arithmetic of its own", MAKE_IT_DENSE)
SUBCLASS = Pitfall(
    "it uses a subclass of `np.ndarray`, which may have arithmetic of its own",
    "make that a plain array with `np.asarray`, outside the function",
)
BOOLEANS = Pitfall(
    "NumPy treats Booleans otherwise than 0 and 1",
    "multiply each comparison, and each column of Booleans, by 1.0 before other arithmetic",
)
UNKNOWN = Pitfall(
    "it does something else on symbols than on arrays, as after `isinstance` or `except`, "
    "or it subtracts huge numbers",
    "use plain NumPy arrays of floats and one path for every input, or give the formula as text",
)

# The objects that tracing takes for plain arrays, from the likeliest to do harm.
OBJECTS = (MATRIX, PANDAS, SPARSE, SUBCLASS)


def pitfall_of(value: Any) -> Pitfall | None:
    """That of an object which a function combines with a symbol."""
    if isinstance(value, np.matrix):
        return MATRIX
    if isinstance(value, pd.Series | pd.DataFrame | pd.Index):
        return PANDAS
    if is_sparse(value):
        return SPARSE
    return SUBCLASS if isinstance(value, np.ndarray) and type(value) is not np.ndarray else None
