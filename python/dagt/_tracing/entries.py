"""From a whole vector or matrix to the texts of its entries, and back.

NumPy rearranges the entries, as an array of objects. Wherever it has left a vector, a row or a column in
order, that is found again and written whole.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .text import Text, call, indexed, joined, stacked

# An array of `Text`.
Texts = NDArray[np.object_]


@dataclass(frozen=True)
class _Source:
    """A whole vector or matrix, with its entries."""

    whole: Text
    entries: Texts


class _Entry(Text):
    """One number of a whole, which knows its place there."""

    def __init__(self, source: _Source, index: tuple[int, ...]) -> None:
        super().__init__(*indexed(source.whole, *index).parts)
        self.source = source
        self.index = index


def entries_of(whole: Text, shape: tuple[int, ...]) -> Texts:
    """The text of each number of a vector or a matrix."""
    source = _Source(whole, np.empty(shape, dtype=object))
    for index in np.ndindex(*shape):
        source.entries[index] = _Entry(source, index)
    return source.entries


def _are_same(one: Texts, other: Texts) -> bool:
    return one.shape == other.shape and bool((one == other).all())


def _first_piece(texts: Texts) -> tuple[Text, int]:
    """The vector, row or column with which `texts` begin, or else the first of them; and its length."""
    first = texts[0]
    if not isinstance(first, _Entry):
        return first, 1
    whole, entries = first.source.whole, first.source.entries
    candidates = [(whole, entries)]
    if entries.ndim == 2:
        row, column = first.index
        candidates = [
            (indexed(whole, row), entries[row]),
            (indexed(call("transpose", whole), column), entries[:, column]),
        ]
    for piece, its_entries in candidates:
        length = len(its_entries)
        if length > 1 and its_entries[0] is first and _are_same(its_entries, texts[:length]):
            return piece, length
    return first, 1


def _pieces(texts: Texts) -> list[Text]:
    pieces = []
    while len(texts):
        piece, length = _first_piece(texts)
        pieces.append(piece)
        texts = texts[length:]
    return pieces


def vector_of(texts: Texts) -> Text:
    """The vector with these entries. One entry is a number."""
    return joined(_pieces(texts))


def matrix_of(texts: Texts) -> Text:
    """The matrix with these entries, by its rows or by its columns, whichever has fewer pieces."""
    first = texts[0, 0]
    if isinstance(first, _Entry) and _are_same(first.source.entries, texts):
        return first.source.whole
    if isinstance(first, _Entry) and _are_same(first.source.entries, texts.T):
        return call("transpose", first.source.whole)
    rows, columns = ([_pieces(line) for line in lines] for lines in (texts, texts.T))
    if sum(map(len, rows)) <= sum(map(len, columns)):
        return stacked([joined(row) for row in rows])
    return call("transpose", stacked([joined(column) for column in columns]))
