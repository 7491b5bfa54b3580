"""The statements that a user asks for: by id, as objects, or as the top level of a Python file."""

import ast
import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType

from theory.ledger import everything, is_listed, lookup, statements_in
from theory.ledger.mistakes import Place, located, place_of, worded
from theory.verdicts.statement import Statement

Wanted = str | os.PathLike[str] | Statement


def choose(*wanted: Wanted) -> dict[Statement, str | None]:
    """Each statement that these ids, files and objects stand for, once, with the file that it came from."""
    chosen: dict[Statement, str | None] = {}
    files: set[Path] = set()
    for item in wanted:
        if isinstance(item, Statement):
            chosen.setdefault(item)
        elif not isinstance(item, os.PathLike) and not _names_a_file(item):
            chosen.setdefault(lookup(item))
        elif Path(item).resolve() not in files:
            files.add(Path(item).resolve())
            chosen |= dict.fromkeys(load(Path(item)), os.fspath(item))
    return chosen


def _names_a_file(item: object) -> bool:
    """An id stays an id, even where a folder has the same name."""
    if not isinstance(item, str) or any(item == statement.id for statement in everything()):
        return False
    return item.endswith(".py") or os.sep in item or Path(item).exists()


def load(path: Path) -> list[Statement]:
    """Run the file, and check the statements at its top level, less the ledger's that it imports.

    Whatever goes wrong in the file or in its proofs becomes a ValueError that shows the line.
    """
    if not path.is_file():
        cause = "is a folder: name the Python files in it" if path.is_dir() else "does not exist"
        raise ValueError(f"{path} {cause}.")
    if path.suffix.lower() != ".py":
        raise ValueError(f"{path} is not a Python file: its name must end in .py.")
    source, file = path.read_bytes(), path.resolve()
    if b"\0" in source:
        raise ValueError(f"{path} is not text in UTF-8: save it in that encoding.")
    with _as_script(file) as module:
        with _blaming(path):
            tree = ast.parse(source, file)
            exec(compile(tree, file, "exec", dont_inherit=True), vars(module))
        found = {s: name for name, s in statements_in(module) if not is_listed(s)}
        ids: dict[str, Statement] = {}
        for statement, name in found.items():
            with _blaming(path, (str(file), _line_of(tree, name, statement.id))):
                _check(statement, ids)
    if not found:
        raise ValueError(
            f"{path} has no statement of its own at its top level. Make one with @statement, or give a "
            "Statement a name."
        )
    repairs = {statement.repair for statement in found}
    return [statement for statement in found if statement not in repairs]


def _check(statement: Statement, ids: dict[str, Statement]) -> None:
    if not (isinstance(statement.id, str) and statement.id.strip() and isinstance(statement.title, str)):
        raise ValueError("A statement starts with its id and its title, which are both text.")
    if ids.setdefault(statement.id, statement) is not statement:
        raise ValueError(f"Two statements have the id {statement.id!r}: rename one.")
    # Read first: a statement that is ill formed is an error, where a proof that is refused is a verdict.
    _ = statement.hypotheses, statement.conclusions, statement.verdict
    if statement.repair:
        _check(statement.repair, ids)


def _line_of(tree: ast.Module, name: str, id: object) -> int:
    """The line that makes a statement: where its name is bound, at its id if that is spelt out there."""
    for top in reversed(tree.body):
        nodes = list(ast.walk(top))
        stored = [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
        if name in (*stored, *(getattr(node, "asname", None) or getattr(node, "name", "") for node in nodes)):
            spelt = [node.lineno for node in nodes if isinstance(node, ast.Constant) and node.value == id]
            return max(spelt, default=top.lineno)
    return 1


@contextmanager
def _as_script(file: Path) -> Iterator[ModuleType]:
    """A module that can import the files beside it, and prints to standard error. None of it stays behind."""
    module = ModuleType("__statements__")  # Not the file's name, which may be `theory`.
    module.__file__ = str(file)
    path, before = sys.path.copy(), set(sys.modules)
    sys.path.insert(0, str(file.parent))
    sys.modules[module.__name__] = module
    try:
        with redirect_stdout(sys.stderr), chdir("."):
            yield module
    finally:
        sys.path[:] = path
        sys.path_importer_cache.pop(str(file.parent), None)
        # The next file may have other neighbours of the same names.
        added = sys.modules.keys() - before
        beside = {module.__name__} | {name for name in added if _is_in(file.parent, name)}
        for name in added:
            if name.partition(".")[0] in beside:
                del sys.modules[name]


def _is_in(folder: Path, name: str) -> bool:
    return (folder / f"{name}.py").is_file() or (folder / name).is_dir()


@contextmanager
def _blaming(path: Path, otherwise: Place | None = None) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        place = place_of(error) or otherwise
        raise ValueError(located(worded(error), place) if place else f"{path}: {worded(error)}") from None
