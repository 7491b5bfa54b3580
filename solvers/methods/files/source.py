"""A user's Python file: run once, and named with its line in every error that arises in it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from traceback import walk_tb
from types import ModuleType

_NOT_UTF_8 = "is not text in UTF-8: save it in that encoding."


class Source:
    """Only the path itself is run. Its folder stays off the import path, and no bytecode is written."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be the name of a Python file, not {type(path).__name__}.")
        self.name = os.fspath(path)
        file = Path(os.path.expanduser(path))  # noqa: PTH111  Path's raises for a name such as ~rule.py.
        if not file.is_file():
            raise ValueError(f"{self.name} {'is not a file' if file.exists() else 'does not exist'}.")
        if file.suffix.lower() != ".py":
            raise ValueError(f"{self.name} is not a Python file: its name must end in .py.")
        self._file, self._text = str(file.absolute()), file.read_bytes()
        if b"\0" in self._text:
            raise ValueError(f"{self.name} {_NOT_UTF_8}")
        # Not the file's name, which may be `numpy`.
        self.module = ModuleType(f"__method_{id(self)}__")
        self.module.__file__ = self._file
        sys.modules[self.module.__name__] = self.module  # A dataclass looks its module up.
        try:
            with self.blaming():
                exec(compile(self._text, self._file, "exec", dont_inherit=True), vars(self.module))
        finally:
            del sys.modules[self.module.__name__]

    def __fspath__(self) -> str:
        return self._file

    @contextmanager
    def blaming(self, function: object = None, passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
        """Make any error a ValueError that shows the file's innermost line, or else the function's first."""
        try:
            yield
        except passing:
            raise
        except (Exception, SystemExit) as error:
            code = getattr(function, "__code__", None)
            places = [(code.co_filename, code.co_firstlineno)] if code else []
            places += [(frame.f_code.co_filename, line) for frame, line in walk_tb(error.__traceback__)]
            if isinstance(error, SyntaxError):
                places.append((error.filename, error.lineno))
            lines = [line for file, line in places if file == self._file and line]
            place = self._quoted(lines[-1]) if lines else f"{self.name}: "
            raise ValueError(place + _reason(error)) from None

    def _quoted(self, number: int) -> str:
        line = b"".join(self._text.splitlines()[number - 1 : number]).decode("utf-8-sig", "replace")
        return f"{self.name}, line {number}:\n    {line.strip()}\n"


def _reason(error: BaseException) -> str:
    """Our own errors are sentences already; Python's need their kind."""
    if isinstance(error, SystemExit):
        return 'The file exits. Put a script\'s own work under `if __name__ == "__main__":`.'
    if isinstance(error, ModuleNotFoundError):
        return f"{error}. A method may import installed packages, but not the files beside it."
    if isinstance(error, SyntaxError) and "'utf-8' codec can't decode" in str(error):
        return f"The file {_NOT_UTF_8}"
    if isinstance(error, ValueError) and str(error):
        return str(error)
    return f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}".rstrip(": ")
