"""Files under ``workflow/`` that follow from other sources. `make docs` writes them, and a test checks them."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from paidreg.pipeline.outputs import AUDITS
from paidreg.pipeline.preparing import STUDY
from paidreg.support.files import write_text

# Numbers that the loader also takes as text: 2^10, 1e6, 2/3, 1_000.
_SPELT = {"type": "string", "pattern": r"^\s*[-+]?[\d.][\d\s.,_^*/eE+-]*$"}
_MAY_BE_SINGLE = {"horizons", "dimensions", "prices", "learners", "experiments", "watch", "extends"}


def configuration_schema() -> dict[str, Any]:
    """The model's JSON schema, widened to the shorthands that the loader takes. Any top-level key may be inherited."""
    schema = STUDY.model_json_schema()
    del schema["required"]
    schema["properties"]["extends"] = {"type": "array", "items": {"type": "string"}}
    schema["patternProperties"] = {r"\.": True}  # a dotted key sets one nested key
    schema["properties"]["audits"]["propertyNames"] = {"enum": list(AUDITS)}
    learner = schema["$defs"]["LearnerSpec"]
    learner["properties"]["sweep"]["additionalProperties"] = True
    schema["$defs"]["LearnerSpec"] = {"anyOf": [learner, {"type": "string"}]}
    schema = _widened(schema)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "A paidreg study"}


def _widened(node: Any, key: str = "") -> Any:
    if isinstance(node, list):
        return [_widened(item, key) for item in node]
    if not isinstance(node, dict):
        return node
    # pydantic names a bound in its own words where a validator stands before it.
    bounds = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
    node = {
        bounds.get(name, name): _widened(value, key if name == "anyOf" else name)
        for name, value in node.items()
        if name != "discriminator" and not (name == "title" and isinstance(value, str))
    }
    if node.get("type") in ("integer", "number"):
        return {"anyOf": [node, _SPELT]}
    if node.get("type") == "array" and key in _MAY_BE_SINGLE:
        return {"anyOf": [node, node["items"]]}
    return node


def conda_environment(root: Path) -> str:
    """Snakemake works on a copy of this file, so it can name no other."""
    wanted = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    names = {re.split(r"[<>=]", line)[0] for line in wanted if "executor-plugin" not in line} | {"llvmlite"}
    pins = [line for line in (root / "requirements.lock").read_text().splitlines() if line.split("==")[0] in names]
    lines = [
        "# The rules' environment under --sdm conda. `make docs` writes it from requirements.lock.",
        *("channels:", "  - conda-forge"),
        *("dependencies:", "  - python>=3.11,<3.14", "  - pip", "  - pip:"),
        *(f"      - {pin}" for pin in pins),
    ]
    return "\n".join(lines) + "\n"


def contents(root: Path) -> dict[Path, str]:
    return {
        root / "workflow" / "schemas" / "config.schema.json": json.dumps(configuration_schema(), indent=1) + "\n",
        root / "workflow" / "envs" / "paidreg.yaml": conda_environment(root),
    }


if __name__ == "__main__":
    for path, text in contents(Path()).items():
        write_text(path, text)
