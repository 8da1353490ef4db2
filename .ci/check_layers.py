"""Fails if the modules of a crate depend on each other in a circle.

A file depends on the file that defines each item that it names by a path. Re-exports are followed
to the definition, so `use crate::Registry` counts as a use of `registry.rs`. Circles are looked for
among files, and among the folders and files at the top of the crate.

Usage: check_layers.py SOURCE_DIRECTORY...
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

STRING_OR_COMMENT = re.compile(r'r(#+)".*?"\1|\'(?:[^\'\\]|\\.)\'|"(?:[^"\\]|\\.)*"|//[^\n]*', re.DOTALL)
USE = re.compile(r"(pub(?:\(\w+\))? )?\buse ([^;]+);")
VISIBILITY = re.compile(r"pub\(in [\w:]+\)")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")


def read_modules(root: Path) -> dict[Module, str]:
    """The code of each file, without its comments, strings and unit tests."""
    modules = {}
    for path in sorted(root.rglob("*.rs")):
        parts = path.relative_to(root).with_suffix("").parts
        if parts[-1] in ("main", "tests"):
            continue
        module = parts[:-1] if parts[-1] in ("mod", "lib") else parts
        modules[module] = STRING_OR_COMMENT.sub(" ", path.read_text()).split("#[cfg(test)]\nmod tests {")[0]
    return modules


def expand(tree: str) -> Iterator[Module]:
    """The paths of a `use` tree: `a::{b, c::d}` gives `a::b` and `a::c::d`."""
    prefixes: list[Module] = [()]
    path: Module = ()
    for token in [*re.findall(r"\w+|[{},]", re.sub(r" as \w+", "", tree)), ","]:
        if token == "{":
            prefixes.append(prefixes[-1] + path)
        elif token in ",}":
            if path:
                yield prefixes[-1] + path
            if token == "}":
                prefixes.pop()
        path = () if token in "{,}" else (*path, token)


def definition(modules: dict[Module, str], module: Module, path: Module) -> Module | None:
    """The module that defines what `path` means in `module`, or None if another crate does."""
    if not path:
        return module
    first, rest = path[0], path[1:]
    if first in ("crate", "super", "self"):
        start = {"crate": (), "super": module[:-1], "self": module}[first]
        return definition(modules, start, rest)
    if (*module, first) in modules:
        return definition(modules, (*module, first), rest)
    for _, tree in USE.findall(modules[module]):
        for imported in expand(tree):
            if imported[-1] == first and imported[0] != first:
                return definition(modules, module, imported + rest)
    pattern = rf"\b(fn|struct|enum|trait|type|const|static|macro_rules!) {first}\b"
    return module if re.search(pattern, modules[module]) else None


def dependencies(modules: dict[Module, str], module: Module) -> set[Module]:
    """The other modules whose items a module uses. Passing an item on is no use of it."""
    code = VISIBILITY.sub("", modules[module])
    paths = [tuple(path.split("::")) for path in PATH.findall(USE.sub("", code))]
    for public, tree in USE.findall(code):
        if not public:
            paths += expand(tree)
    found = {definition(modules, module, path) for path in paths}
    return {other for other in found if other is not None and other != module}


def circle(graph: dict[Module, set[Module]]) -> str | None:
    """One circle of a graph, in words, if it has any."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return " -> ".join("::".join(module) or "crate" for module in reversed(error.args[1]))
    return None


def main(roots: list[Path]) -> int:
    """Prints a circle for each crate that has one, and returns the exit code."""
    failed = False
    for root in roots:
        modules = read_modules(root)
        files = {module: dependencies(modules, module) for module in modules}
        tops: dict[Module, set[Module]] = {}
        for module, others in files.items():
            tops.setdefault(module[:1], set()).update({other[:1] for other in others} - {module[:1]})
        found = circle(tops) or circle(files)
        print(f"{root}: a circle: {found}" if found else f"{root}: {len(files)} modules depend one way")
        failed = failed or found is not None
    return int(failed)


if __name__ == "__main__":
    sys.exit(main([Path(argument) for argument in sys.argv[1:]]))
