"""`python -m benchmarks.waiting [COMMIT]` times `svrg validate` and `svrg reproduce` against that commit."""

import argparse
import json
import os
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import joblib

from benchmarks.__main__ import processor

ROOT = Path(__file__).parents[1]
BEFORE = "c30c1dc"
ITS_LIBRARIES = "pooch", "mlxtend"

SVRG = "from svrg_workbench.cli import main; main()"
ONLY = "from svrg_workbench.report import catalogue as c; c.NAMES = tuple(n for n in c.NAMES if n in {}); "
# Short commands that between them store the network's runs and compile the loops.
WARM_UP = "report network", "report compare", "validate lemma-1 saga-rate sarah"


def svrg(tree: Path, folder: Path, words: list[str], first: str = "") -> tuple[float, str]:
    """The seconds on the clock, and the output, of this tree's command."""
    path = os.pathsep.join(filter(None, [str(tree), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": ""}
    print(f"{tree.name}: svrg {' '.join(words[:4])}", file=sys.stderr, flush=True)
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", first + SVRG, *words],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"It ended with status {done.returncode}:\n{done.stderr[-2000:]}")
    return time.perf_counter() - started, done.stdout


def rows(old: Path, folder: Path) -> list[tuple[str, float, float]]:
    """What is timed, and its seconds before and now. All that the old commit does is still done."""
    for tree in old, ROOT:
        for command in WARM_UP:
            svrg(tree, folder, command.split())
    svrg(ROOT, folder, ["validate", "stiff-family"])  # Its loops are newer.
    validated, printed = svrg(old, folder, ["validate", "--json"])
    ids = sorted({check["statement"] for check in json.loads(printed)["checks"]})
    some, every = (svrg(ROOT, folder, ["validate", *words])[0] for words in (ids, []))
    names = sorted(path.stem for path in (old / "notebooks").glob("*.ipynb"))
    reproduced = svrg(old, folder, ["reproduce"])[0]
    part, whole = (svrg(ROOT, folder, ["reproduce"], first)[0] for first in (ONLY.format(names), ""))
    return [
        (f"`svrg validate`, the {len(ids)} statements that both check", validated, some),
        ("`svrg validate`, whole", validated, every),
        (f"`svrg reproduce`, the {len(names)} notebooks that both have", reproduced, part),
        ("`svrg reproduce`, whole", reproduced, whole),
    ]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.waiting", description=__doc__)
    parser.add_argument("commit", nargs="?", default=BEFORE)
    commit = parser.parse_args().commit
    if commit == BEFORE and (missing := [name for name in ITS_LIBRARIES if not find_spec(name)]):
        sys.exit(f"Commit {commit} needs {' and '.join(missing)}: install, or add to PYTHONPATH.")
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"This checkout has no commit {commit}.")
    with TemporaryDirectory() as name:
        (old := Path(name, "before")).mkdir()
        subprocess.run(["tar", "-x"], cwd=old, input=archive.stdout, check=True)
        measured = rows(old, Path(name))
    print(f"| Command | {commit} (s) | Now (s) | Ratio |\n|---|---|---|---|")
    for what, before, now in measured:
        print(f"| {what} | {before:.0f} | {now:.0f} | {now / before:.2f} |")
    print(
        f"\nTime on the clock, of one run each, on {joblib.cpu_count()} cores of {processor()}. For both, "
        "the loops were compiled and the network's runs stored beforehand. The rows on what both have "
        "include the checks and proofs that those statements and notebooks have gained since."
    )


if __name__ == "__main__":
    main()
