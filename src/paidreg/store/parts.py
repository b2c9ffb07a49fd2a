"""A study's table is put together from one part for each experiment or claim."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from paidreg.store.results import Results, parse_table


def joined(parts: Sequence[Path]) -> str:
    """CSV files under one header, which has the columns of all. As text, so that no number is rounded twice."""
    readers = [csv.DictReader(io.StringIO(part.read_bytes().decode(), newline="")) for part in parts]
    columns = dict.fromkeys(column for reader in readers for column in reader.fieldnames or ())
    writer = csv.DictWriter(text := io.StringIO(), list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(row for reader in readers for row in reader)
    return text.getvalue()


@dataclass(frozen=True)
class Excerpt(Results):
    """The tables of some experiments only. The study's whole tables need not exist."""

    parts: Sequence[Path]  # those experiments' folders
    everyone: Sequence[str]
    has_users_experiment: bool = False

    def table(self, name: str) -> Any:
        if self.parts and (self.parts[0] / f"{name}.csv").exists():
            return parse_table(joined([part / f"{name}.csv" for part in self.parts]).encode())
        return super().table(name)

    def learners(self) -> list[str]:
        return list(self.everyone)

    def is_users_study(self) -> bool:
        return self.has_users_experiment
