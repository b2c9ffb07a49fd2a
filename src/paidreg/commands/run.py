"""run a study through Snakemake, from any folder

examples:
  paidreg run --preset ci --out study
  paidreg run --config my_study.yaml --cores 8 --out study
  paidreg run --preset cluster --profile slurm --out /scratch/study
  paidreg run --preset ci --out study --dry-run
  paidreg run --preset ci --out study paper_figs/headline.pdf
  paidreg run --config my_study.yaml --out study -C seeds=64 -C learners.mine.parameters.shy=false

Other arguments go to Snakemake, such as --dry-run, --unlock, --report FILE, or a target: a file, figures, claims
or experiment_NAME.
"""

import argparse
import json
import os
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--preset", choices=("default", "ci", "cluster"), default="default", help="the study to start from"
    )
    parser.add_argument("--config", metavar="FILE", help="a YAML file whose keys replace the preset's")
    parser.add_argument(
        "-C",
        dest="entries",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="set a key, nested or not",
    )
    parser.add_argument(
        "--rerun",
        action="append",
        default=[],
        metavar="LEARNER",
        help="simulate only this learner again",
    )
    parser.add_argument("--cores", metavar="N", help="cores to use (default: all)")
    parser.add_argument("--profile", metavar="P", help="slurm, lsf, sge, generic, or a Snakemake profile of your own")
    parser.add_argument("--out", metavar="DIR", required=True, help="results/ and paper_figs/ go here")


def run(arguments: argparse.Namespace) -> int:
    from paidreg.pipeline.launch import RunRequest, launch

    bases = [arguments.preset, *([_whole(arguments.config)] if arguments.config else [])]
    profile = _whole(arguments.profile) if arguments.profile and _is_profile(arguments.profile) else arguments.profile
    others = arguments.others[1:] if arguments.others[:1] == ["--"] else arguments.others
    entries = arguments.entries + [f"rerun={json.dumps(arguments.rerun, ensure_ascii=False)}"] * bool(arguments.rerun)
    request = RunRequest(bases, entries, _whole(arguments.out), profile, arguments.cores, others, os.getpid())
    return launch(request.command(), request.is_question)


def _is_profile(name: str) -> bool:
    """Whether it is the path of one. A folder of job scripts that happens to be called ``slurm`` is not."""
    path = Path(name).expanduser()
    if name == path.name and path.is_dir():
        return any(path.glob("config*.yaml")) or any(path.glob("profile*.yaml"))
    return path.exists()


def _whole(path: str) -> str:
    return str(Path(path).expanduser().resolve())
