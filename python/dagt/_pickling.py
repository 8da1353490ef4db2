"""What a pickle of some results holds: their bytes, or the name of their file if that is large."""

import os
from dataclasses import dataclass
from typing import Any

from _dagt import native

from ._errors import refusal

# A pool pickles its arguments for every task, so a file of more bytes than this is not copied.
LARGE = 8_000_000


@dataclass(frozen=True)
class File:
    """A results file, as it was when it was opened."""

    path: str
    size: int
    modified: int

    @staticmethod
    def at(path: str) -> "File | None":
        """The file that is there, if there is one."""
        try:
            status = os.stat(path)
        except OSError:
            return None
        return File(os.path.realpath(path), status.st_size, status.st_mtime_ns)

    def is_unchanged(self) -> bool:
        """Whether its name still leads to the same results."""
        return File.at(self.path) == self


@dataclass(frozen=True)
class Pickled:
    """Some results, in a form that pickle can write."""

    contents: bytes | File
    provenance: dict[str, Any]

    @staticmethod
    def of(stored: native.Results, file: File | None) -> "Pickled":
        """`file` is the one that they were opened from, if any."""
        if file is not None and file.size > LARGE and file.is_unchanged():
            return Pickled(file, stored.provenance())
        return Pickled(stored.to_bytes(), stored.provenance())

    def restore(self) -> native.Results:
        """Opens them again."""
        if isinstance(self.contents, bytes):
            return native.Results.restore(self.contents, self.provenance)
        if not self.contents.is_unchanged():
            cause = f"{self.contents.path}: this file is gone or has changed since its results were pickled"
            raise refusal(cause, "a pickle only names a file of over 8 MB; open the file with `dagt.load`")
        return native.Results.restore(self.contents.path, self.provenance)
