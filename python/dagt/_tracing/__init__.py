"""Python functions as formulas.

A function is called on symbols that record what is done to them, and then on real numbers, to check the
record. Each module uses only those above it:

- `advice`: the remedies of errors.
- `pitfalls`: what has other arithmetic in Python than in a formula.
- `text`: the text of a formula, with named lines and no more brackets than it needs.
- `entries`: from a whole vector or matrix to the texts of its entries, and back.
- `careful`: operations whose shortest formula would round otherwise than NumPy does.
- `value`: a number, vector or matrix of such texts.
- `elementwise`, `products`, `reductions`: NumPy's operations on those values.
- `by_name`: which of those a function of NumPy's means.
- `derived`: NumPy's functions that are written in terms of others.
- `symbol`: what the user's function is given, and NumPy's hooks.
- `call`: calling the function, and explaining a failure.
- `check`: comparing the function with its formula.
"""

from .call import Function, Shape, Spellings, Traced
from .check import Point, check
from .value import Captured

__all__ = ["Captured", "Function", "Point", "Shape", "Spellings", "Traced", "check"]
