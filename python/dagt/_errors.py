"""Errors and warnings."""

import sys
import warnings
from pathlib import Path
from types import FrameType

from _dagt.native import InputError


class Note(UserWarning):
    """A remark on a spec or its runs, such as that a key has no effect or why some runs diverged."""

    __module__ = "dagt"


def refusal(cause: str, remedy: str | None = None) -> InputError:
    """An error in the form that the library's own have."""
    return InputError(f"{cause}\n  help: {remedy}" if remedy else cause)


def warn(note: str) -> None:
    """Gives a `Note`, as if from the line that called this package."""
    package = str(Path(__file__).parent / "_")
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    warnings.warn(note, Note, stacklevel=level)
