"""Reads a module's source as its top-level definitions: a hash of each, and the names that each uses.

Comments, docstrings, layout and a class's ``Shown`` fields are no part of a hash. Nor is the version of Python.
"""

import ast
import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from importlib.util import resolve_name
from typing import Any, NamedTuple

ON_IMPORT = "<import>"  # stands for the statements that act when the module is imported
ANY_MODULE = "<any>"  # after a package's name: each of its modules


class Definition(NamedTuple):
    hash: str  # empty if it holds no code of its own
    uses: list[str]  # whole dotted names, such as paidreg.support.limits.MAX_PLANS
    is_alias: bool = False  # an import: it is another name for what it uses


def definitions(source: bytes, module: str, package: str) -> dict[str, Definition]:
    """By name. A table's entries are also there alone: as ``NAME[key]``, or as ``NAME[]`` if their key is computed."""
    body = ast.parse(source).body
    aliases = dict(_imported(body, package, deep=False))
    statements: dict[str, list[ast.AST]] = defaultdict(list, {ON_IMPORT: []})
    for node in body:
        for name in _defined_by(node, statements):
            for whole in [name, *(one for one in statements if one.startswith(f"{name}["))]:
                statements[whole].append(node)
            if isinstance(node, ast.Assign | ast.AnnAssign) and isinstance(table := node.value, ast.Dict):
                for key, entry in zip(table.keys, table.values, strict=True):
                    statements[f"{name}[{getattr(key, 'value', '') if isinstance(key, ast.Constant) else ''}]"].append(
                        entry
                    )
    found = {name: Definition("", [target], is_alias=True) for name, target in aliases.items()}
    known = {name: {target} for name, target in aliases.items()} | {name: {f"{module}.{name}"} for name in statements}
    for name, nodes in statements.items():
        names, scope = set[str](), defaultdict(set, known)
        spelt = _spelt(nodes, names)
        for local, target in _imported(nodes, package, deep=True):
            scope[local] = scope[local] | {target}
        parts = [one.partition(".") for one in names]
        uses = sorted({target + dot + rest for first, dot, rest in parts for target in scope[first]})
        uses += sorted(one for one in names if one.endswith(ANY_MODULE))
        found[name] = Definition(hashlib.sha256(repr([spelt, uses]).encode()).hexdigest()[:16] if spelt else "", uses)
    # A private name that nothing uses can be there only for what defining it does, such as registering a function.
    used = {use.removeprefix(f"{module}.").partition(".")[0] for one in found.values() for use in one.uses}
    idle = [name for name in statements if name[0] == "_" != name[1:2] and name.partition("[")[0] not in used]
    found[ON_IMPORT].uses.extend(f"{module}.{name}" for name in idle)
    found[ON_IMPORT].uses.extend(f"{target}.{ON_IMPORT}" for target in (package, *aliases.values()))
    return found


def _defined_by(node: ast.stmt, earlier: dict[str, Any]) -> list[str]:
    """A statement such as ``NAME.sort()`` is part of NAME."""
    match node:
        case ast.FunctionDef(name) | ast.ClassDef(name) | ast.AnnAssign(ast.Name(name)) | ast.Assign([ast.Name(name)]):
            return [name]
        case ast.Assign([ast.Tuple(names)]) if all(isinstance(one, ast.Name) for one in names):
            return [ast.unparse(one) for one in names]
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name)))) | ast.AugAssign(ast.Name(name)) if name in earlier:
            return [name]
        case ast.Import() | ast.ImportFrom() | ast.If(ast.Name("TYPE_CHECKING"), orelse=[]):
            return []
        case ast.If(ast.Compare(ast.Name("__name__"))):
            return []
    return [ON_IMPORT]


def _imported(nodes: list[Any], package: str, deep: bool) -> Iterator[tuple[str, str]]:
    """Each name that an import binds, and what to. Unless ``deep``, those inside functions and classes are left out."""
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                yield (alias.asname, alias.name) if alias.asname else (top, top)
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((alias.asname or alias.name, f"{home}.{alias.name}") for alias in node.names)
        elif not isinstance(node, ast.expr) and (deep or not isinstance(node, ast.FunctionDef | ast.ClassDef)):
            yield from _imported(list(ast.iter_child_nodes(node)), package, deep)


def _spelt(node: Any, names: set[str]) -> Any:
    """The syntax tree as plain lists. The dotted names in it are added to ``names``."""
    match node:
        case list():
            return [_spelt(item, names) for item in node if not _moves_no_number(item)]
        case ast.Name() | ast.Attribute() if name := _dotted(node):
            names.add(name)
            return [name]
        case ast.Call(args=[ast.Constant(str(text)), *_]) if re.fullmatch(
            r"paidreg\.[.\w]+", text
        ):  # imported by its name
            names.add(f"{text}.{ANY_MODULE}")
        case ast.JoinedStr([ast.Constant(str(text)), *_]) if re.fullmatch(r"paidreg[.\w]*\.", text):
            names.add(text + ANY_MODULE)
            return ["f", _spelt(node.values, names)]
        case ast.JoinedStr(parts):  # some Pythons add empty ones
            return ["f", _spelt([part for part in parts if getattr(part, "value", None) != ""], names)]
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = [(key, _spelt(value, names)) for key, value in ast.iter_fields(node) if value is not None and value != []]
    return [type(node).__name__, fields]


def _dotted(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return (owner := _dotted(node.value)) and f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _moves_no_number(node: Any) -> bool:
    match node:
        case ast.Expr(ast.Constant()) | ast.AnnAssign(annotation=ast.Name("Shown")):
            return True
    return False
