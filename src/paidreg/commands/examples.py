"""copy the manual's example tables, learners and studies into a folder

examples:
  paidreg examples
  paidreg examples ~/try-paidreg
"""

import argparse
import shutil
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default="examples", help="where to put them (default: examples)")


def run(arguments: argparse.Namespace) -> int:
    from paidreg.config.loading import workflow_root

    source, folder = workflow_root() / "examples", Path(arguments.folder).expanduser()
    names = [file.relative_to(source) for file in sorted(source.rglob("*")) if file.is_file()]
    names = [name for name in names if not any(part.startswith((".", "__")) for part in name.parts)]
    new = [name for name in names if not (folder / name).exists()]
    for name in new:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, folder / name)
    kept = f" The {len(names) - len(new)} that were there already are unchanged." * (len(new) < len(names))
    print(f"Copied {len(new)} example file(s) into {folder}.{kept}")
    return 0
