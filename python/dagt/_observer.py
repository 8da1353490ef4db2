"""What the user sees while an experiment runs: its notes, and a progress bar."""

import importlib.util
import sys
import time
from typing import Any

from ._errors import warn
from ._plain import flag

# Work that ends within this many seconds gets no bar, unless one is asked for.
PATIENCE = 0.5


class Observer:
    """The library calls `note` and `progress`, on Python's own thread."""

    def __init__(self, progress: bool | None) -> None:
        self._is_shown = _someone_watches() if progress is None else flag(progress, "progress")
        self._shown_from = time.monotonic() + (PATIENCE if progress is None else 0.0)
        self._stays = bool(progress)
        self._bar: Any = None
        self._notes: set[str] = set()

    def note(self, note: str) -> None:
        """Gives a note as a warning, unless it has been given."""
        if note in self._notes:
            return
        self._notes.add(note)
        if self._bar is not None:
            self._bar.clear()
        warn(note)

    def progress(self, finished: int, total: int) -> None:
        """Counts only the runs to be computed, so that the estimate of the time left is sound."""
        if self._bar is not None:
            self._bar.update(finished - self._bar.n)
        elif self._is_shown and time.monotonic() >= self._shown_from:
            options = {"unit": " runs", "leave": self._stays, "miniters": 0}
            self._bar = _bar_class()(initial=finished, total=total, **options)

    def close(self) -> None:
        """Ends the bar."""
        if self._bar is not None:
            self._bar.close()


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _someone_watches() -> bool:
    return _is_notebook() or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


def _bar_class() -> Any:
    """A widget where a notebook can show one, and otherwise a line of text."""
    has_widgets = _is_notebook() and importlib.util.find_spec("ipywidgets") is not None
    return importlib.import_module("tqdm.notebook" if has_widgets else "tqdm").tqdm
