"""The entry point that the ``paidreg`` script of an existing install calls."""

from paidreg.commands.cli import main

__all__ = ["main"]
