"""The compiled part of `dagt`, and the `dagt` command.

It is a package of its own so that the command starts without importing NumPy and pandas.
"""

import signal
import sys

from . import native


def main() -> int:
    """Runs the command line of this process, and returns its exit code."""
    # Python's own handler only sets a flag, which nothing would look at until the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return native.command(["dagt", *sys.argv[1:]])
