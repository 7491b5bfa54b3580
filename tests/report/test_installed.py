"""Installed outside the checkout, `svrg reproduce` writes the report that the checkout wrote."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FULL_REPORT = os.environ.get("SVRG_TEST_REPORT")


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
    run(svrg, "reproduce", cwd=tmp_path)

    ours, theirs = Path(FULL_REPORT), tmp_path / "reports"
    assert json.loads((theirs / "results.json").read_text()) == json.loads(
        (ours / "results.json").read_text()
    )
    pages = {page.name: page.read_bytes() for page in theirs.glob("*.html")}
    assert "index.html" in pages
    assert [name for name, content in pages.items() if content != (ours / name).read_bytes()] == []
