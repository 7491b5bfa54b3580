"""The folder that Coq compiles: the library, the proofs, the theorems, and what each file needs."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from importlib import resources
from pathlib import Path

from theory.checker.rules import Fact
from theory.export.coq.printing import Names, identifier
from theory.export.coq.sources import sources
from theory.ledger import everything, lookup
from theory.verdicts.statement import Statement

LIBRARY = ["Choice", "Model", "Numbers", "Sums", "Expectation", "Tower", "Descent", "Axioms", "Rules"]
# The hand-written file that states the main result alone, and the statement that it is proved from.
MAIN_RESULT, MAIN_STATEMENT = "standalone/MainResult.v", "corollary-4"
_STANDALONE = ["standalone/Run.v", "standalone/Bridge.v", MAIN_RESULT]
_HEADER = "# Written by svrg recheck.\n-Q . SVRG\n"
_ASSUMPTIONS = "Assumptions.v"
_OURS = re.compile(r"(library|proofs|theorems|standalone)/\w+\.v|Assumptions\.v")


class Project:
    """Coq's files for these proved statements and for all that they cite. Paths are relative."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self.files = {f"library/{name}.v": _shipped(f"library/{name}.v") for name in LIBRARY}
        self.theorems: dict[Statement, str] = {}  # The file of each.
        self.failures: dict[Statement, str] = {}  # Why a statement has none.
        self._citable = [*statements, *everything()]
        self._names = Names()
        self._exported: dict[Statement, tuple[str, str]] = {}
        self._digests: dict[str, str] = {}
        for statement in statements:
            self._add(statement)

    def _add(self, statement: Statement) -> None:
        try:
            name, theorem = self._export(statement)
        except Exception as reason:  # Whatever stops one export must not stop the others.
            self.failures[statement] = f"It cannot be exported: {str(reason).rstrip('.') or repr(reason)}."
            return
        self.theorems[statement] = f"theorems/{name}.v"
        self.files[self.theorems[statement]] = theorem
        if statement is lookup(MAIN_STATEMENT):
            self.files |= {path: _shipped(path) for path in _STANDALONE}

    def _export(self, statement: Statement) -> tuple[str, str]:
        if statement not in self._exported:
            # Lower case, since some file systems see no difference. The ledger's names are its own.
            wish = identifier(statement.id).lower()
            taken = any(s is not statement and identifier(s.id) == wish for s in everything())
            name = self._names.new(f"own_{wish}" if taken else wish)
            theorem, self.files[f"proofs/{name}.v"] = sources(statement, name, self._home)
            self._exported[statement] = name, theorem
        return self._exported[statement]

    def _home(self, fact: Fact, id: str) -> tuple[str, int] | None:
        for statement in self._citable:
            if statement.id == id and statement.verdict == "proved":
                for at, theorem in enumerate(statement.theorems):
                    if theorem is fact:
                        return self._export(statement)[0], at
        return None

    def needs(self, path: str) -> list[str]:
        """The files that this one requires."""
        lines = re.findall(
            r"^From SVRG Require (?:Import |Export )?([\w. ]+?)\.(?:$| )", self.files[path], re.M
        )
        modules = [module for line in lines for module in line.split()]
        return [
            f"{module if '.' in module else 'library.' + module}".replace(".", "/") + ".v"
            for module in modules
        ]

    def digest(self, path: str) -> str:
        """A hash of this file's exact text, and of that of all the files that it rests on."""
        if path not in self._digests:
            parts = [path, self.files[path], *map(self.digest, self.needs(path))]
            self._digests[path] = hashlib.sha256("\0".join(parts).encode()).hexdigest()
        return self._digests[path]

    def write(self, folder: Path) -> None:
        """Replace an earlier export. Nothing that was compiled for it stays."""
        require_ours(folder)
        for path in {*_listed(folder), *self.files}:
            for suffix in (".v", ".vo", ".vos", ".vok", ".glob"):
                (folder / path).with_suffix(suffix).unlink(missing_ok=True)
        order = TopologicalSorter({path: self.needs(path) for path in self.files}).static_order()
        around = {
            "_CoqProject": _HEADER + "".join(f"{path}\n" for path in [*order, _ASSUMPTIONS]),
            "README.md": _shipped("README.md"),
            _ASSUMPTIONS: question(list(self.theorems.values())),
        }
        for path, text in (around | self.files).items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8", newline="\n")


def module(path: str) -> str:
    return "SVRG." + path.removesuffix(".v").replace("/", ".")


def theorem_in(path: str) -> str:
    """The full name of the file's theorem."""
    return f"{module(path)}.{'main_result' if path == MAIN_RESULT else Path(path).stem}"


def question(paths: Sequence[str]) -> str:
    """A file that prints what these files' theorems assume. Asking costs as much for one as for all."""
    lines = [f"Require {module(path)}." for path in paths]
    lines += ["Definition theorems :=", *(f"  let _ := @{theorem_in(path)} in" for path in paths), "  tt."]
    return "\n".join([*lines, "Print Assumptions theorems.\n"])


def require_ours(folder: Path) -> None:
    """An export goes into a new folder, an empty one, or that of an earlier export."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is not a folder.")
    if folder.is_dir() and any(folder.iterdir()) and not _listed(folder):
        raise ValueError(f"{folder} holds other files, which the export might overwrite: name a new folder.")


def _listed(folder: Path) -> Iterable[str]:
    listing = folder / "_CoqProject"
    text = listing.read_text(encoding="utf-8", errors="replace") if listing.is_file() else ""
    return [line for line in text.splitlines() if _OURS.fullmatch(line)] if text.startswith(_HEADER) else []


def _shipped(path: str) -> str:
    return (resources.files(__package__) / path).read_text(encoding="utf-8")
