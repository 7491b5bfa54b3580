"""Installs a copy with every dependency at its floor in pyproject.toml, makes the report, and runs tests."""

import os
import subprocess
import sys
import tomllib
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
EXTRAS = ("dask", "excel", "parquet")
"""Not torch: PyPI's builds of it are several gigabytes."""
TESTS = (
    "tests/solvers/data/test_tables.py",
    "tests/solvers/compiled/test_jit.py",
    "tests/workbench/experiment/test_dask.py",
)
"""What a report does not touch."""
BRIEF = (
    "verify",
    "report compare -p passes 3 --out compare",
    "report tutorial --out tutorial",
)
"""With --brief, these stand in for the whole report. They leave out the index and the longer notebooks."""
TEST_TOOLS = ("hypothesis", "pandas", "pytest")


def pins() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = project["dependencies"] + [
        line for name in EXTRAS for line in project["optional-dependencies"][name]
    ]
    return [
        f"{requirement.name}=={bound.version}"
        for requirement in map(Requirement, lines)
        for bound in requirement.specifier
        if bound.operator == ">="
    ]


def main(folder: Path) -> None:
    # Compiled code and stored runs of other versions must play no part.
    environment = os.environ | {"SVRG_CACHE": str(folder), "NUMBA_CACHE_DIR": str(folder / "numba")}

    def run(program: str, *arguments: str | Path, cwd: Path = ROOT) -> None:
        subprocess.run([folder / "venv" / "bin" / program, *arguments], check=True, cwd=cwd, env=environment)

    venv.create(folder / "venv", with_pip=True)
    run("pip", "install", "--quiet", f".[{','.join(EXTRAS)}]", *pins())
    commands = [*(BRIEF if "--brief" in sys.argv else ["reproduce"]), "analyse page --n 100 -p p 0.02"]
    with ThreadPoolExecutor(2) as pool:
        # Away from the checkout, which an installed copy must not need.
        list(pool.map(lambda command: run("svrg", *command.split(), cwd=folder), commands))
    run("pip", "install", "--quiet", *pins(), *TEST_TOOLS)  # Only now: the report must do without them.
    # Old releases use what the newest releases of their own dependencies deprecate.
    run("pytest", "--quiet", "-m", "", "-W", "ignore::DeprecationWarning", *TESTS)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
