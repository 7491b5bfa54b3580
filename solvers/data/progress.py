"""Progress on standard error, for files large enough to keep a person waiting."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tqdm import tqdm

from solvers.data.catalog import Source
from solvers.data.files import chunks
from solvers.data.named import matches


def progress_bar(label: str, size: int, done: int = 0) -> Any:
    # A log file gets a line now and then.
    interval = 0.1 if sys.stderr.isatty() else 10
    return tqdm(desc=label, total=size, initial=done, unit="B", unit_scale=True, mininterval=interval)


def has_checksum(path: Path, source: Source) -> bool:
    def content() -> Iterator[bytes]:
        with progress_bar(f"Checking {source.file}", path.stat().st_size) as bar:
            for chunk in chunks(path, decompress=False):
                bar.update(len(chunk))
                yield chunk

    return matches(content(), source.checksum)
