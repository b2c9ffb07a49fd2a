"""Find what to pay for the features of your own table.

examples:
  paidreg advise table.csv --target y --sources prices.csv --budget 20 --plot cost.png
  paidreg advise history.csv --target y --sources prices.csv --budget 20 --measured-with moisture=strip fat=fat_method
  paidreg advise history.csv --target y --noise averaging --price 0.1 --paid 0.25
  paidreg advise table.csv --target y --noise averaging --price 0.5
  paidreg advise table.csv.gz --target y --free region --noise averaging --price 0.5 --per-feature
  paidreg advise table.xlsx --target y --noise laplace --set epsilon=[1,20] --set clip=2 --price 0.1 --json
  paidreg advise table.csv --target y --noise measured --set table=variances.csv --price 0.5 --plot loss.png
  paidreg advise table.parquet --target y --features age dose --noise step --price 0.5 --horizon 1e5

`paidreg examples` writes tables to try it on. `paidreg list` shows the noise profiles and their parameters.
"""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

SAME_NAME = (
    *("target", "price", "features", "free", "exclude", "per_feature", "horizon", "plot"),
    *("sources", "budget", "max_error", "error_cost"),
    *("sheet", "decimal", "encoding", "keep_totals", "not_missing", "paid"),
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("table", metavar="TABLE", help="features and a target: text, Parquet or xlsx, packed or not; - for stdin")
    add("--target", required=True, metavar="COLUMN", help="the column to predict")
    add("--features", nargs="+", action="extend", metavar="COLUMN", help="the columns to use (default: all numbers)")
    add("--free", nargs="+", action="extend", metavar="COLUMN", help="known at no cost; categories too")
    add("--exclude", nargs="+", action="extend", metavar="COLUMN", help="columns to leave out")
    add("--json", action="store_true", help="print JSON instead of text")
    add("--plot", metavar="FILE", help="draw error against cost, or loss against payment: .png, .pdf or .svg")
    add = parser.add_argument_group("with a price list: --sources, and one of the other three").add_argument
    add(
        "--sources", metavar="FILE", help="a table of feature, source, cost and error; also readings, panel, panel cost"
    )
    add("--budget", type=float, metavar="MONEY", help="the most to spend on each row")
    add("--max-error", type=float, metavar="ERROR", help="the largest root mean squared error, in the target's units")
    add("--error-cost", type=float, metavar="MONEY", help="what one unit of mean squared error is worth")
    add = parser.add_argument_group("with a noise profile: --noise and --price").add_argument
    add("--noise", metavar="PROFILE", help="a noise profile's name, or FILE.py:function")
    add("--price", type=float, help="what paying in full adds to the squared error")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="a parameter of the profile; may be repeated")
    add("--per-feature", action="store_true", help="also find a payment for each feature")
    add("--feature-price", nargs="+", action="extend", metavar="COLUMN=PRICE", help="own prices; implies --per-feature")
    add("--no-standardize", action="store_true", help="state noise, price and loss in the table's own units")
    add("--horizon", metavar="ROUNDS", help="also run the online learners on this many resampled rows")
    add = parser.add_argument_group("if the table's features are noisy already").add_argument
    how = (
        "with --sources: the source that measured it, or a column that names one for each row; alone, for all features"
    )
    add("--measured-with", nargs="+", action="extend", metavar="FEATURE=SOURCE", help=how)
    add("--paid", metavar="PAYMENT", help="with --noise: what was paid for the rows, or a column with each row's")
    add = parser.add_argument_group("for ambiguous files").add_argument
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")
    add("--keep-totals", action="store_true", help="use rows that look like totals as data")
    add("--missing", nargs="+", action="extend", metavar="VALUE", help="marks a gap, such as -200; or COLUMN=VALUE")
    add(
        "--not-missing", nargs="+", action="extend", metavar="WORD", help="a category that looks like a gap, such as NA"
    )


def run(arguments: Namespace) -> int:
    from paidreg.advice.api import advise

    named = arguments.noise
    if arguments.set and named is None:
        raise ValueError("--set gives a parameter of the noise profile, and needs --noise")
    noise = None
    if named is not None:
        noise = {"profile": "function", "function": named} if ":" in named else {"profile": named}
        noise.update(_parameter(text) for text in arguments.set)
    advice = advise(
        arguments.table,
        noise=noise,
        standardize=not arguments.no_standardize,
        feature_prices=dict(map(_price, arguments.feature_price or ())),
        measured_with=_methods(arguments.measured_with or []),
        missing=_gap_marks(arguments.missing or []),
        **{name: getattr(arguments, name) for name in SAME_NAME},
    )
    print(json.dumps(advice.to_dict(), indent=2) if arguments.json else advice)
    return 0


def _methods(texts: list[str]) -> str | dict[str, str] | None:
    if len(texts) == 1 and "=" not in texts[0]:
        return texts[0]
    methods: dict[str, str] = {}
    for text in texts:
        feature, _, said = (part.strip() for part in text.partition("="))
        if not (feature and said):
            raise ValueError(f"--measured-with needs FEATURE=SOURCE, in quotes if it has spaces, not {text!r}")
        if methods.setdefault(feature, said) != said:
            raise ValueError(f"--measured-with names the feature {feature!r} twice")
    return methods or None


def _gap_marks(texts: list[str]) -> dict[str, list[str]]:
    marks: dict[str, list[str]] = {}
    for column, _, value in (text.rpartition("=") for text in texts):
        marks.setdefault(column, []).append(value)
    return marks


def _price(text: str) -> tuple[str, float]:
    name, _, price = text.rpartition("=")
    try:
        return name or text, float(price if name else "")
    except ValueError:
        raise ValueError(f"--feature-price needs COLUMN=PRICE, such as age=0.2, not {text!r}") from None


def _parameter(text: str) -> tuple[str, Any]:
    import yaml

    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or key == "profile":
        raise ValueError(f"--set needs a parameter of the profile as KEY=VALUE, such as clip=2, not {text!r}")
    try:
        return key, yaml.load(value, yaml.BaseLoader) if value.startswith("[") else value
    except yaml.YAMLError:
        raise ValueError(f"--set {key}: {value!r} is not a list such as [1, 20]") from None
