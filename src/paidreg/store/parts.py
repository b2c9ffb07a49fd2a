"""A study's table is put together from one part for each experiment or claim."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from paidreg.store.results import Results, parse_table


def joined(parts: Sequence[Path]) -> str:
    """CSV files with the same columns, under one header. As text, so that no number is rounded twice."""
    split = [part.read_bytes().decode().partition("\n") for part in parts]
    return f"{split[0][0]}\n" + "".join(rows for _, _, rows in split)


@dataclass(frozen=True)
class Excerpt(Results):
    """The tables of some experiments only. The study's whole tables need not exist."""

    parts: Sequence[Path]  # those experiments' folders
    everyone: Sequence[str]

    def table(self, name: str) -> Any:
        if self.parts and (self.parts[0] / f"{name}.csv").exists():
            return parse_table(joined([part / f"{name}.csv" for part in self.parts]).encode())
        return super().table(name)

    def learners(self) -> list[str]:
        return list(self.everyone)
