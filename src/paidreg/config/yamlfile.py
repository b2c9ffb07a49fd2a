"""Reads YAML however it was saved, and remembers the line of each key."""

import pickle
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

import yaml

from paidreg.support import limits
from paidreg.support.files import unicode_encoding
from paidreg.support.fingerprint import PACKAGE
from paidreg.support.notation import parse_number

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


class _QuickComposer(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    yaml_implicit_resolvers = _Loader.yaml_implicit_resolvers


def _nodes(text: str, origin: str) -> yaml.Node | None:
    """Every run reads a preset, which libyaml does far sooner. Its errors are less clear, so they are not shown."""
    if Path(origin).parent in (PACKAGE / "_workflow" / "config", PACKAGE.parents[1] / "config"):
        with suppress(yaml.YAMLError):
            return yaml.compose(text, _QuickComposer)
    return yaml.compose(text, _Loader)


def read_yaml(path: Path) -> tuple[Any, Lines, list[str]]:
    """The values, their lines, and what the user should be told about how they were read."""
    try:
        with path.open("rb") as file:
            raw = file.read(limits.MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    if len(raw) > limits.MAX_CONFIG_BYTES:
        raise ValueError(f"{path} is larger than {limits.MAX_CONFIG_BYTES // 2**20} MiB: move data to a table file")
    marked = unicode_encoding(raw)
    try:
        values, lines = pickle.loads(_parsed(raw.decode(marked or "utf-8"), str(path)))
        return values, lines, []
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
    # No code page can be told from its bytes, but all agree on ASCII. So letters in comments change nothing.
    values, lines = (None, {}) if marked else parse_yaml(raw.decode("cp1252", errors="replace"), str(path))
    letters = "".join(dict.fromkeys(re.findall(r"[^\0-\x7f]", repr(values))))
    if marked or "\ufffd" in letters:
        raise ValueError(f"{path}, line {line}: the text is not UTF-8 or UTF-16: save the file as UTF-8")
    note = f"{path.name} is not UTF-8, so it was read as Windows-1252. Save it as UTF-8 if it has no {letters[:10]}."
    return values, lines, [note] if letters else []


@lru_cache(maxsize=8)
def _parsed(text: str, origin: str) -> bytes:
    """A run reads the presets several times. Pickled, since each reader may change what it gets."""
    return pickle.dumps(parse_yaml(text, origin))


def parse_yaml(text: str, origin: str, place: tuple[str, ...] = ()) -> tuple[Any, Lines]:
    """``place`` is the key that the text is the value of."""
    text = re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    for number, line in enumerate(rows := [row.rstrip(" \t\xa0") for row in text.split("\n")], 1):
        if odd := re.match(r" *([\t\xa0])\s*[^\s#]", line):
            what = "a tab" if odd[1] == "\t" else "a non-breaking space"
            raise ValueError(f"{origin}, line {number}: {what} in the indentation: YAML needs plain spaces")
        if re.match(r"""[^#"']*[-:,]\xa0""", line):
            raise ValueError(f"{origin}, line {number}: a non-breaking space before a value: YAML needs plain spaces")
    lines: Lines = {}
    try:
        root = _nodes("\n".join(rows), origin)
        if root is None:
            return None, lines
        _walk(root, place, lines, origin)
        return _Loader("").construct_document(root), lines
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ValueError(f"{origin}{line}: {error.problem}") from None
    except yaml.YAMLError as error:
        raise ValueError(f"{origin}: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise ValueError(f"{origin}: the configuration is nested too deeply, or refers to itself") from None


def _walk(node: yaml.Node, place: tuple[str, ...], lines: Lines, origin: str) -> None:
    """Note each key's line, make our keys text, and refuse duplicates, which PyYAML would overwrite in silence."""
    lines.setdefault(place, node.start_mark.line + 1)
    if len(lines) > limits.MAX_CONFIG_BYTES // 8:
        raise ValueError(f"{origin}: the configuration holds too many values: move data to a table file")
    if isinstance(node, yaml.ScalarNode):
        _read_as_number(node, place, origin)
    elif isinstance(node, yaml.SequenceNode):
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
            if is_in_a_parameter(place):
                _read_as_number(key, inner, origin)
            elif key.tag != MERGE:
                key.tag = "tag:yaml.org,2002:str"
            lines[inner] = line
            _walk(value, inner, lines, origin)


def is_in_a_parameter(place: tuple[str, ...]) -> bool:
    """Whether this is within the value of a learner's parameter, where all is the user's and even keys have types."""
    keys = [key.lower() for key in place]
    return keys[:1] == ["learners"] and bool({"parameters", "sweep"} & set(keys[2:-1]))


def _read_as_number(node: yaml.ScalarNode, place: tuple[str, ...], origin: str) -> None:
    """No schema types a learner's parameters, so the quotes do: 2/3 is a number there, and "2/3" is text."""
    if not node.style and is_in_a_parameter(place):
        try:
            number = parse_number(node.value)
        except ValueError as error:
            raise ValueError(f"{origin}, line {node.start_mark.line + 1}: {error}: quote it if it is text") from None
        if number is not None:
            node.tag, node.value = f"tag:yaml.org,2002:{type(number).__name__}", repr(number)
