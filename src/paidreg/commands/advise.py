"""Find what to pay for the features of your own table.

examples:
  paidreg advise table.csv --target y --noise averaging --price 0.5
  paidreg advise table.xlsx --target y --noise laplace --set epsilon=[1,20] --set clip=2 --price 0.1 --json
  paidreg advise table.csv --target y --noise measured --set table=variances.csv --price 0.5 --plot loss.png
  paidreg advise table.parquet --target y --features age dose --noise step --price 0.5 --horizon 1e5

`paidreg list` shows the noise profiles and their parameters.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from paidreg.config.instance_spec import InstanceSpec

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
REPLAY_SEEDS = 10


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("table", metavar="TABLE", help="a CSV, TSV, Parquet or xlsx file of clean features and a target")
    add("--target", required=True, metavar="COLUMN", help="the column to predict")
    add("--noise", required=True, metavar="PROFILE", help="a noise profile's name, or FILE.py:function")
    add("--price", required=True, type=float, help="what paying in full adds to the squared error")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="a parameter of the profile; may be repeated")
    add("--features", nargs="+", action="extend", metavar="COLUMN", help="the columns to use (default: all numbers)")
    add("--no-standardize", action="store_true", help="state noise, price and loss in the table's own units")
    add("--horizon", metavar="ROUNDS", help="also replay the online learners on this many resampled rows")
    add("--json", action="store_true", help="print JSON instead of text")
    add("--plot", type=Path, metavar="FILE", help="draw loss against payment, as .png, .pdf or .svg")
    add = parser.add_argument_group("for ambiguous files").add_argument
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")


def run(arguments: Namespace) -> int:
    from paidreg.advice import report
    from paidreg.advice.advise import advise
    from paidreg.config.instances import scaled_table, with_roomy_ball
    from paidreg.problem.rows import Rows

    spec, horizon = _spec(arguments), _horizon(arguments.horizon)
    if arguments.plot is not None and arguments.plot.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"--plot must end in one of {', '.join(PLOT_SUFFIXES)}, not {arguments.plot.name!r}")
    table, mechanism = scaled_table(spec)
    advice, replays = advise(table, mechanism, spec.price), []
    try:
        instance = with_roomy_ball(Rows(table.features, table.target), mechanism.noise, spec)
    except ValueError as singular:
        # The learners need an invertible covariance. The advice does not.
        if horizon is not None:
            raise ValueError(f"--horizon: {singular}; leave out collinear columns with --features") from None
        fields = report.report_of(advice, spec.profile, [str(singular)])
    else:
        fields = report.report_of(advice, spec.profile, instance.broken_assumptions())
    if horizon is not None:
        from paidreg.advice.replay import grid_note, replay

        replays = replay(instance, horizon, REPLAY_SEEDS, progress=sys.stderr.isatty())
        fields["notes"].append(grid_note(instance, horizon))
        fields["replay"] = {"horizon": horizon, "seeds": REPLAY_SEEDS, "learners": [run._asdict() for run in replays]}
    if arguments.plot is not None:
        from paidreg.advice import plot
        from paidreg.figures.parts import style

        style.use_style()
        style.save(plot.draw(advice, replays, horizon or 1), arguments.plot)
    print(report.as_json(fields) if arguments.json else report.as_text(fields))
    return 0


def _spec(arguments: Namespace) -> "InstanceSpec":
    from paidreg.config.instance_spec import parse_spec

    keys = {key: getattr(arguments, key) for key in ("table", "target", "features", "sheet", "decimal", "encoding")}
    named = arguments.noise
    noise = {"profile": "function", "function": named} if ":" in named else {"profile": named}
    noise.update(_parameter(text) for text in arguments.set)
    return parse_spec(keys | {"standardize": not arguments.no_standardize, "price": arguments.price, "noise": noise})


def _parameter(text: str) -> tuple[str, Any]:
    import yaml

    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or key == "profile":
        raise ValueError(f"--set needs a parameter of the profile as KEY=VALUE, such as clip=2, not {text!r}")
    try:
        return key, yaml.load(value, yaml.BaseLoader) if value.startswith("[") else value
    except yaml.YAMLError:
        raise ValueError(f"--set {key}: {value!r} is not a list such as [1, 20]") from None


def _horizon(text: str | None) -> int | None:
    from paidreg.support import checks, limits
    from paidreg.support.notation import parse_whole

    if text is None:
        return None
    try:
        rounds = parse_whole(text)
    except ValueError as error:
        raise ValueError(f"--horizon: {error}") from None
    return checks.whole("--horizon", rounds, 1, limits.MAX_HORIZON["exact"])
