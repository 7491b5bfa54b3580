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
pytestmark = pytest.mark.skipif(not FULL_REPORT, reason="needs the whole report: see `make test-report`")


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


def installed(package, folder):
    """The files that pip makes of the package alone."""
    run(
        sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-compile", "--target", folder, package
    )
    files = (path for path in folder.rglob("*") if path.is_file())
    origin = ("RECORD", "direct_url.json")  # They say where the package came from.
    return {path.relative_to(folder): path.read_bytes() for path in files if path.name not in origin}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_a_wheel_and_a_git_url_install_the_checkouts_files(wheel, tmp_path):
    from_wheel = installed(wheel, tmp_path / "wheel")
    from_git = installed(f"git+{ROOT.resolve().as_uri()}", tmp_path / "git")
    sources = subprocess.check_output(
        ["git", "ls-files", "theory", "solvers", "svrg_workbench"], cwd=ROOT, text=True
    )
    assert [
        name for name in sources.splitlines() if from_wheel.get(Path(name)) != (ROOT / name).read_bytes()
    ] == []
    assert {path for path, _ in from_wheel.items() ^ from_git.items()} == set()


@pytest.mark.installed
def test_an_installed_copy_writes_the_same_report(wheel, tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, svrg = (tmp_path / "venv" / "bin" / name for name in ("pip", "svrg"))
    run(pip, "install", "--quiet", "--constraint", ROOT / "requirements.lock", wheel)
    if NOTES.is_dir():
        shutil.copytree(NOTES, rechecks.folder())
    run(svrg, "reproduce", cwd=tmp_path)

    ours, theirs = Path(FULL_REPORT), tmp_path / "reports"
    files = [theirs / "results.json", *theirs.glob("*.html")]
    assert theirs / "index.html" in files
    for file in files:  # By line, so that a failure shows where they differ.
        assert file.read_bytes().split(b"\n") == (ours / file.name).read_bytes().split(b"\n"), file.name
