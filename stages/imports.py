"""Which of the project's files a module imports, read from the source without running it."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path

from ecgdvc.aliases import new_homes

ROOT = Path(__file__).parents[1]


def imported_files(modules: Iterable[str], unfollowed: Iterable[str] = ()) -> set[str]:
    """The files of `modules` and of all that they import, inside functions too.

    Paths start at the project's root. Files in `unfollowed` are left out, with their imports.
    """
    found, skipped, waiting = set[str](), set(unfollowed), list(modules)
    while waiting:
        name = waiting.pop()
        file = _file_of(name)
        if file is None:  # a name inside a module, a module that has moved, or a library
            waiting += new_homes(name) or filter(None, [name.rpartition(".")[0]])
        elif file not in found and file not in skipped:
            found.add(file)
            waiting += _imports(ast.parse((ROOT / file).read_bytes()), Path(file).parent)
    return found


def _file_of(module: str) -> str | None:
    file = f"{module.replace('.', '/')}.py"
    return file if (ROOT / file).is_file() else None


def _imports(node: ast.AST, package: Path) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = package.parts[: len(package.parts) + 1 - node.level] if node.level else ()
        source = ".".join([*base, *filter(None, [node.module])])
        yield from (f"{source}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child, package)
