from pathlib import Path

from solvers.data.dataset import Dataset
from solvers.data.named import verified_copy


def load(source: str | Path, *, folder: Path | None = None) -> Dataset:
    """A named set. Never downloads."""
    return verified_copy(str(source), folder).read()
