"""Python functions as formulas.

A function is called once, on symbols that record what is done to them. Each module uses only those
above it:

- `advice`: the remedies of errors.
- `text`: the text of a formula, with no more brackets than it needs.
- `value`: a number, vector or matrix of such texts.
- `elementwise`, `reductions`, `products`: NumPy's operations on those values.
- `by_name`: which of those a function of NumPy's means.
- `derived`: NumPy's functions that are written in terms of others.
- `symbol`: what the user's function is given, and NumPy's hooks.
- `call`: calling the function, and explaining a failure.
"""

from .call import Function, Shape, Spellings
from .value import Captured

__all__ = ["Captured", "Function", "Shape", "Spellings"]
