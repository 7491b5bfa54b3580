"""Where in a user's own code an error arose, told without the frames of this package or its libraries."""

import linecache
import sys
import sysconfig
from pathlib import Path
from traceback import walk_tb

from theory import language
from theory.checker.terms import Refused
from theory.verdicts.statement import Statement

Place = tuple[str, int]
_NOT_THE_USERS = [
    Path(__file__).parents[1],
    *(sysconfig.get_path(k) for k in ("stdlib", "purelib", "platlib")),
]


def _is_users(file: str) -> bool:
    return not file.startswith("<") and not any(Path(file).is_relative_to(str(top)) for top in _NOT_THE_USERS)


def place_of(error: BaseException) -> Place | None:
    """The user's innermost line on the way to this error."""
    places = [(frame.f_code.co_filename, line) for frame, line in walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        places.append((error.filename, error.lineno))
    return next((place for place in reversed(places) if _is_users(place[0])), None)


def located(message: str, place: Place) -> str:
    """The message under the file's name, the line's number and the line."""
    file, number = Path(place[0]), place[1]
    linecache.checkcache(place[0])
    source = linecache.getline(place[0], number).strip()
    name = file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
    return "\n".join([f"{name}, line {number}:", *[f"    {source}"] * bool(source), message])


def worded(error: BaseException) -> str:
    """What went wrong. Our own errors are sentences already; Python's need their kind."""
    if isinstance(error, SystemExit):
        return 'The file exits before it is checked. Put that call under `if __name__ == "__main__":`.'
    if isinstance(error, RecursionError):
        return f"RecursionError: calls nest more than {sys.getrecursionlimit()} deep."
    if isinstance(error, NameError):
        try:
            getattr(language, error.name or "", None)
        except Refused as unsupported:
            return str(unsupported)
    if isinstance(error, TypeError) and "truth value of Relational" in str(error):
        return "A claim is not True or False in Python. For 0 < a <= 1, write two claims: a > 0 and a <= 1."
    if isinstance(error, ValueError) and str(error):
        return str(error)
    return f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}".rstrip(": ")


def shortfall(statement: Statement) -> str | None:
    """Why the statement is not proved, with the line of the step that fails if that is a user's."""
    if (failure := statement.failure) is None:
        return None
    place, code = place_of(failure), getattr(statement.proof, "__code__", None)
    if place is None and failure.__traceback__ and code and _is_users(code.co_filename):
        place = code.co_filename, code.co_firstlineno  # Every step passed, but the last falls short.
    return located(str(failure), place) if place else str(failure)
