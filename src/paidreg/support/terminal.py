"""Printing to a terminal that may not spell every name."""

import io
import sys


def escape_unprintable() -> None:
    """Show a letter outside the terminal's encoding as an escape, as stderr does, rather than lose the answer."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
