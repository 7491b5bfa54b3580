"""`python -m benchmarks.waiting [COMMIT]` times `svrg validate` and `svrg reproduce` against that commit."""

import argparse
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import joblib

from benchmarks.__main__ import processor

ROOT = Path(__file__).parents[1]
BEFORE = "c30c1dc"
ITS_LIBRARIES = "pooch", "mlxtend"

TELL_CPU = "import atexit, os; atexit.register(lambda: os.write(2, b'CPU %f ' % sum(os.times()[:4]))); "
SVRG = "from svrg_workbench.cli import main; main()"
ONLY = "from svrg_workbench.report import catalogue as c; c.NAMES = tuple(n for n in c.NAMES if n in {}); "
# Short commands that between them store the network's runs and compile the loops.
WARM_UP = "report network", "report compare", "validate lemma-1 saga-rate sarah"


class Done(NamedTuple):
    clock: float
    cpu: float
    output: str


Rows = list[tuple[str, float, float]]
"""What is timed, and its seconds before and now. All that the old commit does is still done."""


def svrg(tree: Path, folder: Path, words: list[str], first: str = "") -> Done:
    """Run this tree's command."""
    path = os.pathsep.join(filter(None, [str(tree), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": ""}
    print(f"{tree.name}: svrg {' '.join(words[:4])}", file=sys.stderr, flush=True)
    started, command = time.perf_counter(), [sys.executable, "-c", TELL_CPU + first + SVRG, *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"It ended with status {done.returncode}:\n{done.stderr[-2000:]}")
    return Done(
        time.perf_counter() - started, float(done.stderr.rpartition("CPU ")[2].split()[0]), done.stdout
    )


def warm_up(old: Path, folder: Path) -> None:
    for tree in old, ROOT:
        for command in WARM_UP:
            svrg(tree, folder, command.split())
    svrg(ROOT, folder, ["validate", "stiff-family"])  # Its loops are newer.


def validating(old: Path, folder: Path) -> Rows:
    before = svrg(old, folder, ["validate", "--json"])
    ids = sorted({check["statement"] for check in json.loads(before.output)["checks"]})
    some, every = (svrg(ROOT, folder, ["validate", *words]) for words in (ids, []))
    return [
        (f"`svrg validate`, the {len(ids)} statements that both check", before.clock, some.clock),
        ("`svrg validate`, whole", before.clock, every.clock),
    ]


def reproducing(old: Path, folder: Path, together: bool) -> Rows:
    names = sorted(path.stem for path in (old / "notebooks").glob("*.ipynb"))
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(svrg, old, folder, ["reproduce", "--out", "old-report"])
        wait([] if together else [running])
        part, whole = (svrg(ROOT, folder, ["reproduce"], first) for first in (ONLY.format(names), ""))
    before, some, every = (done.cpu if together else done.clock for done in (running.result(), part, whole))
    return [
        (f"`svrg reproduce`, the {len(names)} notebooks that both have", before, some),
        ("`svrg reproduce`, whole", before, every),
    ]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.waiting", description=__doc__)
    parser.add_argument("commit", nargs="?", default=BEFORE)
    parser.add_argument(
        "--together",
        action="store_true",
        help="for a machine whose speed drifts: make both reports at once, and compare their CPU times",
    )
    options = parser.parse_args()
    commit, together = options.commit, options.together
    if commit == BEFORE and (missing := [name for name in ITS_LIBRARIES if not find_spec(name)]):
        sys.exit(f"Commit {commit} needs {' and '.join(missing)}: install, or add to PYTHONPATH.")
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"This checkout has no commit {commit}.")
    with TemporaryDirectory() as name:
        (old := Path(name, "before")).mkdir()
        subprocess.run(["tar", "-x"], cwd=old, input=archive.stdout, check=True)
        warm_up(old, folder := Path(name))
        measured = ([] if together else validating(old, folder)) + reproducing(old, folder, together)
    print(f"| Command | {commit} (s) | Now (s) | Ratio |\n|---|---|---|---|")
    for what, before, now in measured:
        print(f"| {what} | {before:.0f} | {now:.0f} | {now / before:.2f} |")
    kind = "CPU time" if together else "Time on the clock"
    print(
        f"\n{kind}, of one run each, on {joblib.cpu_count()} cores of {processor()}. For both, "
        "the loops were compiled and the network's runs stored beforehand. The rows on what both have "
        "include the checks and proofs that those statements and notebooks have gained since."
    )


if __name__ == "__main__":
    main()
