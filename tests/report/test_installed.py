"""Installed outside the checkout, `svrg reproduce` writes the report that the checkout wrote."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from svrg_workbench import rechecks

ROOT = Path(__file__).parents[2]
FULL_REPORT = os.environ.get("SVRG_TEST_REPORT")
NOTES = rechecks.folder()  # The user's, which the checkout's report read. A test gets an empty folder.


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


@pytest.mark.skipif(not FULL_REPORT, reason="installs twice and takes minutes: `make test-report` runs it")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_writes_the_same_report(source, tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, svrg = (tmp_path / "venv" / "bin" / name for name in ("pip", "svrg"))
    if source == "wheel":
        run(pip, "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.resolve().as_uri()}"
    run(pip, "install", "--quiet", "--constraint", ROOT / "requirements.lock", package)
    if NOTES.is_dir():
        shutil.copytree(NOTES, rechecks.folder())
    run(svrg, "reproduce", cwd=tmp_path)

    ours, theirs = Path(FULL_REPORT), tmp_path / "reports"
    files = [theirs / "results.json", *theirs.glob("*.html")]
    assert theirs / "index.html" in files
    for file in files:  # By line, so that a failure shows where they differ.
        assert file.read_bytes().split(b"\n") == (ours / file.name).read_bytes().split(b"\n"), file.name
