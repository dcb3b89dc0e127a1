"""Which source files end up in a package's compiled kernels.

Numba freezes every global that a kernel names, so each is followed to where it is defined, without importing anything.
"""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

JIT = "twin.optimise.jit"
EVERYTHING = "*"
_PASSED_OVER = {"annotation", "returns", "ctx", "op", "ops"}


def frozen_sources(package: Path, root: Path) -> list[Path]:
    """`root` is the folder that holds the `twin` package."""
    modules = {path: _Module(path, root) for path in package.rglob("*.py") if JIT.encode() in path.read_bytes()}
    waiting = [(path, name) for path, module in modules.items() for name in module.kernel_names()]
    seen = set()
    while waiting:
        if (wanted := waiting.pop()) in seen:
            continue
        seen.add(wanted)
        path, name = wanted
        if path != _file_of(JIT, root):  # it sets how kernels are compiled, but what it imports does not
            module = modules[path] = modules.get(path) or _Module(path, root)
            waiting += module.behind(name)
    return sorted({path for path, _ in seen})


class _Module:
    def __init__(self, path: Path, root: Path) -> None:
        self.path, self.root = path, root
        self.imports: dict[str, str] = {}
        """The full dotted name of each import."""
        self.uses: dict[str, set[str]] = defaultdict(set)
        """For each global, the dotted names that its definition mentions."""
        for statement in ast.parse(path.read_bytes()).body:
            mentioned = set(self._mentions(statement))
            for name in _defined(statement) or {name.partition(".")[0] for name in mentioned}:
                self.uses[name] |= mentioned

    def kernel_names(self) -> list[str]:
        decorators = {name for name, origin in self.imports.items() if origin.startswith(JIT)}
        return [name for name, mentioned in self.uses.items() if mentioned & decorators]

    def behind(self, dotted: str) -> Iterator[tuple[Path, str]]:
        """The names, each with its file, that give this one its value."""
        name, _, rest = dotted.partition(".")
        mentioned = [*self.uses, *self.imports] if name == EVERYTHING else self.uses.get(name, ())
        yield from ((self.path, each) for each in mentioned)
        if name in self.imports:
            parts = f"{self.imports[name]}.{rest}".strip(".").split(".")
            for length in range(len(parts), 0, -1):
                if path := _file_of(".".join(parts[:length]), self.root):
                    yield path, ".".join(parts[length:]) or EVERYTHING
                    return

    def _mentions(self, statement: ast.stmt) -> Iterator[str]:
        """Annotations are left out: an argument's type is part of Numba's own key."""
        waiting: list[object] = [statement]
        while waiting:
            if isinstance(node := waiting.pop(), list):
                waiting += node
            elif isinstance(node, ast.Import | ast.ImportFrom):
                self._note(node)
            elif dotted := _dotted(node):
                yield dotted
            elif isinstance(node, ast.AST):
                waiting += [getattr(node, field) for field in node._fields if field not in _PASSED_OVER]

    def _note(self, node: ast.Import | ast.ImportFrom) -> None:
        for alias in node.names:
            if isinstance(node, ast.ImportFrom):
                package = self.path.relative_to(self.root).parts[: -node.level] if node.level else ()
                origin = ".".join(filter(None, (*package, node.module, alias.name)))
                self.imports[alias.asname or alias.name] = origin
            else:
                first = alias.name.partition(".")[0]
                self.imports[alias.asname or first] = alias.name if alias.asname else first


def _defined(statement: ast.stmt) -> set[str]:
    """Nothing for a statement such as a loop that fills a table, which may change whatever it mentions."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        return {node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)}
    return set()


def _dotted(node: object) -> str | None:
    if type(node) is ast.Attribute and (owner := _dotted(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if type(node) is ast.Name else None


@cache
def _file_of(module: str, root: Path) -> Path | None:
    if module.partition(".")[0] != "twin":
        return None
    stem = root.joinpath(*module.split("."))
    # By the listing, since on Windows and macOS the class Instance would pass for the file instance.py.
    names = {path.name for path in stem.parent.iterdir()} if stem.parent.is_dir() else ()
    if f"{stem.name}.py" in names:
        return stem.with_suffix(".py")
    return stem / "__init__.py" if stem.name in names and (stem / "__init__.py").is_file() else None
