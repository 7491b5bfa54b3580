"""The commit of a checkout. The wheel's build hook runs this file too, so it imports nothing of ours."""

import subprocess
from pathlib import Path


def describe_checkout(root: Path) -> str:
    """The commit's hash, with "-dirty" if tracked files have changed; empty where there is no checkout."""
    if not (root / ".git").exists():
        return ""
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        return subprocess.run(command, cwd=root, capture_output=True, text=True).stdout.strip()
    except FileNotFoundError:
        return ""
