"""say whether two studies agree

examples:
  paidreg compare . my_rerun
  paidreg compare laptop cluster --identical

Exit status: 0 if they are identical or within sampling error, 1 if they are different, 2 if they cannot be read.
With --identical, agreement within sampling error gives 3.
"""

import argparse
from pathlib import Path

SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="DIR_A", type=Path, help="a study's folder, or its results/")
    parser.add_argument("second", metavar="DIR_B", type=Path, help="the same, for the other study")
    parser.add_argument("--identical", action="store_true", help="succeed only if the tables are identical")
    parser.add_argument("--all", action="store_true", help=f"list every row that differs, not the first {SHOWN}")


def run(arguments: argparse.Namespace) -> int:
    from paidreg.analysis.compare_studies import compare_studies

    comparison = compare_studies(arguments.first, arguments.second)
    print(comparison.outcome)
    rows = comparison.beyond_error or comparison.within_error
    for row in rows if arguments.all else rows[:SHOWN]:
        print(f"  {row}")
    if len(rows) > SHOWN and not arguments.all:
        print(f"  and {len(rows) - SHOWN} more (see --all)")
    return 1 if comparison.beyond_error else 3 if comparison.within_error and arguments.identical else 0
