"""Reads YAML however it was saved, and remembers the line of each key."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from paidreg.support import limits
from paidreg.support.files import unicode_encoding

Lines = dict[tuple[str, ...], int]
MERGE = "tag:yaml.org,2002:merge"


class _Loader(yaml.SafeLoader):
    """Types scalars as YAML 1.2 does: 1e6 is a number, 010 is ten, and "no" and "1:30" are text."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?\d+(_\d+)*",
    "float": r"[-+]?(\.\d+|\d+(_\d+)*(\.\d*)?)([eE][-+]?\d+)?|[-+]?\.(inf|nan)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^(?:{_pattern})$"), None)
_Loader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))


def read_yaml(path: Path) -> tuple[Any, Lines]:
    try:
        with path.open("rb") as file:
            raw = file.read(limits.MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    if len(raw) > limits.MAX_CONFIG_BYTES:
        raise ValueError(f"{path} is larger than {limits.MAX_CONFIG_BYTES // 2**20} MiB: move data to a table file")
    try:
        text = raw.decode(unicode_encoding(raw) or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(f"{path}, line {line}: the text is not UTF-8 or UTF-16: save the file as UTF-8") from None
    return parse_yaml(text, str(path))


def parse_yaml(text: str, origin: str) -> tuple[Any, Lines]:
    text = re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    for number, line in enumerate(rows := [row.rstrip(" \t\xa0") for row in text.split("\n")], 1):
        if odd := re.match(r" *([\t\xa0])\s*[^\s#]", line):
            what = "a tab" if odd[1] == "\t" else "a non-breaking space"
            raise ValueError(f"{origin}, line {number}: {what} in the indentation: YAML needs plain spaces")
        if re.match(r"""[^#"']*[-:,]\xa0""", line):
            raise ValueError(f"{origin}, line {number}: a non-breaking space before a value: YAML needs plain spaces")
    lines: Lines = {}
    try:
        loader = _Loader("\n".join(rows))
        root = loader.get_single_node()
        if root is None:
            return None, lines
        _walk(root, (), lines, origin)
        return loader.construct_document(root), lines
    except yaml.MarkedYAMLError as error:
        place = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ValueError(f"{origin}{place}: {error.problem}") from None
    except yaml.YAMLError as error:
        raise ValueError(f"{origin}: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise ValueError(f"{origin}: the configuration is nested too deeply, or refers to itself") from None


def _walk(node: yaml.Node, place: tuple[str, ...], lines: Lines, origin: str) -> None:
    """Note each key's line, make keys text, and refuse duplicates, which PyYAML would overwrite in silence."""
    lines.setdefault(place, node.start_mark.line + 1)
    if len(lines) > limits.MAX_CONFIG_BYTES // 8:
        raise ValueError(f"{origin}: the configuration holds too many values: move data to a table file")
    if isinstance(node, yaml.SequenceNode):
        for index, item in enumerate(node.value):
            _walk(item, (*place, str(index)), lines, origin)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            line, inner = key.start_mark.line + 1, (*place, str(key.value))
            if not isinstance(key, yaml.ScalarNode):
                raise ValueError(f"{origin}, line {line}: a key must be plain text")
            if inner in lines:
                raise ValueError(
                    f"{origin}, line {line}: {'.'.join(inner)} is given twice, first on line {lines[inner]}"
                )
            if key.tag != MERGE:
                key.tag = "tag:yaml.org,2002:str"
            lines[inner] = line
            _walk(value, inner, lines, origin)
