"""run a study through Snakemake, from any folder

examples:
  paidreg run --preset ci --out study
  paidreg run --config my_study.yaml --cores 8 --out study
  paidreg run --preset cluster --profile slurm --out /scratch/study
  paidreg run --preset ci --out study --dry-run
  paidreg run --config my_study.yaml --out study -C seeds=64 -C learners.mine.parameters.shy=false

Other arguments go to Snakemake, such as --dry-run, --unlock or --report FILE.
"""

import argparse
import json
import os
import subprocess
import sys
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
    parser.add_argument("--cores", metavar="N", help="cores to use (default: all)")
    parser.add_argument("--profile", metavar="P", help="slurm, lsf, sge, generic, or a Snakemake profile of your own")
    parser.add_argument("--out", metavar="DIR", required=True, help="results/ and paper_figs/ go here")


def run(arguments: argparse.Namespace) -> int:
    from paidreg.config import loading
    from paidreg.pipeline import owners
    from paidreg.pipeline.launch import launch
    from paidreg.pipeline.planning import load_config
    from paidreg.support.files import is_writable, user_cache, write_text

    root, out = loading.workflow_root(), Path(arguments.out).expanduser().resolve()
    bases = [arguments.preset, *([str(Path(arguments.config).expanduser().resolve())] if arguments.config else [])]
    # Snakemake runs inside --out, and is shown the user's file only through `extends`: it cannot read UTF-16.
    settings = {"extends": bases, "outdir": "."}
    sys.path.append(os.getcwd())
    load_config(overrides=settings, entries=arguments.entries)
    # Nor is it given -C: it keeps only the last, refuses a dotted key, and makes text of nested values.
    typed = {loading.COMMAND_LINE: {"entries": arguments.entries, "folder": os.getcwd()}}
    entry = out / ".snakemake" / "paidreg.json"
    write_text(entry, json.dumps(settings | typed, ensure_ascii=False))

    command = [sys.executable, "-m", "snakemake", "--snakefile", str(root / "Snakefile"), "--configfile", str(entry)]
    command += ["--workflow-profile", str(root / "profiles" / "default")]
    if arguments.profile:
        places = (Path(arguments.profile).expanduser(), root / "profiles" / arguments.profile)
        command += ["--profile", next((str(place.resolve()) for place in places if place.exists()), arguments.profile)]
    if arguments.cores or not arguments.profile:
        command += ["--cores", arguments.cores or "all"]
    # A learner named as package.module:Name may live in the folder that the user is in.
    search_path = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), os.getcwd())))
    others = arguments.others[1:] if arguments.others[:1] == ["--"] else arguments.others
    environment = os.environ | {"PYTHONPATH": search_path}
    if not is_writable(user_cache()):
        environment["XDG_CACHE_HOME"] = str(out / ".snakemake" / "cache")  # Snakemake cannot start without one
    if "--unlock" in others:
        owners.forget_absent(out)
    elif owners.were_killed(out) and not {"-n", "--dry-run", "--dryrun"} & set(others):
        print("paidreg: The last run in this folder was killed. Its lock is removed, and it resumes.", flush=True)
        owners.register(out)  # so that a second command does not remove the lock that this one is about to take
        if subprocess.run([*command, "--unlock"], cwd=out, env=environment, capture_output=True).returncode == 0:
            owners.forget_absent(out)
    return launch([*command, *others], out, environment)
