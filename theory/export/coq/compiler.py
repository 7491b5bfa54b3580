"""Running Coq on an exported folder, and reading its answers."""

import re
import shutil
import subprocess
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from graphlib import TopologicalSorter
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

from theory.export.coq.project import Project, module, question

INSTALL = "Install it with `apt-get install coq`, `brew install coq` or `opam install coq.8.16.1`."
# What Coq's real numbers bring, under the names that it prints.
STANDARD_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
}
SECONDS_A_RUN = 1800
_COQC = ["coqc", "-q", "-noglob", "-Q", ".", "SVRG"]
_FILES_A_CHECK = 12  # coqchk is slow to start.


@dataclass(frozen=True)
class Answer:
    """What Coq says of one theorem. `assumptions` is None if it got no further than an error."""

    assumptions: list[str] | None = None
    failure: str | None = None


def version() -> str | None:
    """Coq's, if it is installed."""
    if not (shutil.which("coqc") and shutil.which("coqchk")):
        return None
    ok, output = _run(["coqc", "-print-version"], Path.cwd())
    return output.split()[0] if ok and output.split() else None


def answers(
    project: Project, folder: Path, wanted: Sequence[str], jobs: int, advance: Callable[[int], object]
) -> dict[str, Answer]:
    """Compile the written project, have coqchk check it again, and judge the theorem of each wanted file.

    `advance` is told of the files as they are done, once for each of the two passes.
    """
    needs = {path: project.needs(path) for path in project.files}
    pool = ThreadPoolExecutor(jobs)
    try:
        failures = _compile(needs, folder, pool, advance)
        advance(len(failures))
        asked = pool.submit(_assumed, [path for path in wanted if path not in failures], folder)
        failures |= _check([path for path in needs if path not in failures], folder, pool, advance)
        judged = asked.result()
    finally:
        pool.shutdown(cancel_futures=True)
    for path in TopologicalSorter(needs).static_order():
        if path not in failures and (broken := [need for need in needs[path] if need in failures]):
            failures[path] = failures[broken[0]]
    return {path: Answer(None, failures[path]) if path in failures else judged[path] for path in wanted}


def _compile(
    needs: dict[str, list[str]], folder: Path, pool: ThreadPoolExecutor, advance: Callable[[int], object]
) -> dict[str, str]:
    """Why Coq refuses files."""
    failures: dict[str, str] = {}
    running: dict[Future[tuple[bool, str]], str] = {}
    order = TopologicalSorter(needs)
    order.prepare()
    while order.is_active():
        for path in order.get_ready():
            if broken := [need for need in needs[path] if need in failures]:
                failures[path] = failures[broken[0]]
                order.done(path)
                advance(1)
            else:
                running[pool.submit(_run, [*_COQC, path], folder)] = path
        for finished in wait(running, return_when=FIRST_COMPLETED).done:
            path, (ok, output) = running.pop(finished), finished.result()
            if not ok:
                failures[path] = f"Coq rejects {path}: {_gist(output)}"
            order.done(path)
            advance(1)
    return failures


def _check(
    paths: Sequence[str], folder: Path, pool: ThreadPoolExecutor, advance: Callable[[int], object]
) -> dict[str, str]:
    """Why coqchk refuses files. It takes Coq's standard library as it is installed."""

    def check(group: Sequence[str]) -> dict[str, str]:
        modules = [word for path in group for word in ("-norec", module(path))]
        ok, output = _run(["coqchk", "-silent", "-Q", ".", "SVRG", *modules], folder)
        if not ok and len(group) > 1:
            return {path: reason for alone in group for path, reason in check([alone]).items()}
        return {} if ok else {group[0]: f"coqchk rejects {group[0]}: {_gist(output)}"}

    count = ceil(len(paths) / _FILES_A_CHECK)
    groups = [paths[at::count] for at in range(count)]  # Dealt out, since slow files come in a row.
    failures: dict[str, str] = {}
    for group, found in zip(groups, pool.map(check, groups), strict=True):
        failures |= found
        advance(len(group))
    return failures


def _assumed(paths: Sequence[str], folder: Path) -> dict[str, Answer]:
    """One answer for all the theorems, or else by halves, so that a fault is charged to its own theorem."""
    with TemporaryDirectory() as scratch:
        (file := Path(scratch, "Question.v")).write_text(question(paths), encoding="utf-8")
        ok, output = _run([*_COQC, str(file)], folder)
    answer = _judged(output) if ok else Answer(None, f"Coq cannot list its assumptions: {_gist(output)}")
    if answer.failure and (half := len(paths) // 2):
        return _assumed(paths[:half], folder) | _assumed(paths[half:], folder)
    return dict.fromkeys(paths, answer)


def _judged(output: str) -> Answer:
    """`Print Assumptions` also lists what is admitted, and each check that was turned off."""
    _, heading, listing = output.partition("Axioms:\n")
    if not heading and output.strip() != "Closed under the global context":
        return Answer(None, "Coq did not print the theorem's assumptions.")
    assumptions = sorted(re.findall(r"^\S+", listing, re.M))
    others = [name for name in assumptions if name not in STANDARD_AXIOMS]
    return Answer(
        assumptions, f"It rests on {', '.join(others)}, beyond Coq's real numbers." if others else None
    )


def _run(command: Sequence[str], folder: Path) -> tuple[bool, str]:
    """Whether it succeeds, with its output if it does and its error if not."""
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=SECONDS_A_RUN,
        )
    except subprocess.TimeoutExpired:
        return False, f"it did not finish in {SECONDS_A_RUN} seconds."
    if done.returncode:
        return False, done.stderr or done.stdout or f"it ended with status {done.returncode}."
    return True, done.stdout


def _gist(error: str) -> str:
    """The line, and the end of the message, which may start with a long context."""
    place, words = (
        re.findall(r"line \d+", error.rpartition("Error:")[0]),
        " ".join(error.split("Error:")[-1].split()),
    )
    return "".join(f"{line}: " for line in place[-1:]) + (
        words if len(words) < 200 else f"... {words[-200:]}"
    )
