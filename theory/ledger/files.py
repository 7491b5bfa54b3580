"""The statements that a user asks for: by id, as objects, or as the top level of a Python file."""

import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from inspect import currentframe
from pathlib import Path
from traceback import walk_stack
from types import ModuleType

from theory.ledger import everything, is_listed, lookup, statements_in
from theory.ledger.mistakes import Place, located, place_of, worded
from theory.verdicts.statement import ON_MADE, Statement

Wanted = str | os.PathLike[str] | Statement


def choose(*wanted: Wanted) -> dict[Statement, str | None]:
    """Each statement that these ids, files and objects stand for, once, with the file that it came from."""
    chosen: dict[Statement, str | None] = {}
    files: set[Path] = set()
    for item in wanted:
        if isinstance(item, list | tuple):
            chosen |= choose(*item)
        elif isinstance(item, Statement):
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
    """Run the file, and check the statements that it makes, and those that it imports from its neighbours.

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
        with _blaming(path), _watching(file) as (places, own):
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))
        named = [statement for statement in statements_in(module) if not is_listed(statement)]
        # A draft that was remade with another proof or instance says the same, and is checked once.
        said = [(s.id, s.given, s.claims, s.where) for s in named]
        found = list(
            dict.fromkeys([*named, *(s for s in own if (s.id, s.given, s.claims, s.where) not in said)])
        )
        found.sort(key=lambda statement: places.get(statement, ("", 0)))
        ids: dict[str, Statement] = {}
        for statement in found:
            with _blaming(path, places.get(statement)):
                _check(statement, ids)
    if not found:
        raise ValueError(f"{path} has no statement of its own. Make one with @statement, at its top level.")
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


@contextmanager
def _watching(file: Path) -> Iterator[tuple[dict[Statement, Place], list[Statement]]]:
    """The file's line that makes or imports each new statement, and those that it does not merely import."""
    places: dict[Statement, Place] = {}
    own: list[Statement] = []

    def note(statement: Statement) -> None:
        is_own = True
        for frame, line in walk_stack(currentframe()):
            is_top, name = frame.f_code.co_name == "<module>", frame.f_globals.get("__name__", "")
            if is_top and frame.f_code.co_filename == str(file):
                places[statement] = str(file), line
                own.extend([statement] * is_own)
            # The planner and the ledger make statements for their own use.
            is_own &= not is_top and not name.startswith(("theory.paper", "theory.beyond", "theory.planner"))

    token = ON_MADE.set(note)
    try:
        yield places, own
    finally:
        ON_MADE.reset(token)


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
