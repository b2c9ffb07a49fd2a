"""The ``paidreg`` command."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from paidreg import __version__
from paidreg.support import limits
from paidreg.support.terminal import escape_unprintable

# name -> module in paidreg.commands. Its docstring is the help: a summary, a blank line, then examples.
COMMANDS = {
    "run": "run",
    "check": "check",
    "simulate": "simulate",
    "advise": "advise",
    "compare": "compare",
    "list": "listing",
    "examples": "examples",
}
EXAMPLES = """examples:
  paidreg run --preset ci --out study
  paidreg simulate known-greedy two_arm --horizon 1e6
  paidreg advise table.csv --target y --noise averaging --price 0.5"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse's own takes -1e-3 for a flag

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def build_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    about = "Online linear regression with paid stochastic features."
    parser = _Parser(prog="paidreg", description=about, epilog=EXAMPLES, formatter_class=layout)
    parser.add_argument("--version", action="version", version=f"paidreg {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, home in COMMANDS.items():
        module = import_module(f"paidreg.commands.{home}")
        summary, _, rest = (module.__doc__ or "").partition("\n\n")
        command = commands.add_parser(
            name, help=summary, description=summary, epilog=rest, formatter_class=layout, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(handler=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    escape_unprintable()
    parser = build_parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    arguments.others = others
    try:
        with limits.noting() as notes:
            status = int(arguments.handler(arguments))
        for note in notes:
            print(f"paidreg {arguments.command}: note: {note}", file=sys.stderr)
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError) as error:
        print(f"paidreg {arguments.command}: error: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"paidreg {arguments.command}: interrupted", file=sys.stderr)
        return 130
