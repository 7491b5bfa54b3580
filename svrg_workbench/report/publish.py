"""Runs notebooks and puts their report in place, all of it or none."""

import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from filelock import FileLock
from nbformat import NotebookNode

from svrg_workbench.report import catalogue, pages
from svrg_workbench.report.kernels import Kernel


def execute(requests: Mapping[str, Mapping[str, Any]], jobs: int = 1) -> dict[str, NotebookNode]:
    """Run the named notebooks with their parameters, in `jobs` kernels. The first failure stops the rest."""
    waiting = deque(sorted(requests, key=catalogue.WORKING_ORDER.index))
    kernels = [Kernel() for _ in range(min(jobs, len(waiting)))]
    executed: dict[str, NotebookNode] = {}

    def work(kernel: Kernel, take: Callable[[], str]) -> None:
        with kernel:
            while name := _next(take):
                started = time.monotonic()
                executed[name] = kernel.execute(name, catalogue.template(name), requests[name])
                print(f"{name}: {time.monotonic() - started:.0f} s", file=sys.stderr)
                typesetter.submit(pages.typeset, executed[name])  # An error recurs when the page is written.

    with ThreadPoolExecutor(1) as typesetter, ThreadPoolExecutor(jobs) as pool:
        ends = cycle([waiting.popleft, waiting.pop])
        futures = [pool.submit(work, kernel, take) for kernel, take in zip(kernels, ends, strict=False)]
        try:
            for future in as_completed(futures):
                future.result()
        except BaseException:
            # Again until they end: a kernel ignores an interrupt that falls between two cells.
            while running := [future for future in futures if not future.done()]:
                for kernel in kernels:
                    kernel.stop()
                wait(running, timeout=5)
            raise
    return {name: executed[name] for name in requests}


def _next(take: Callable[[], str]) -> str | None:
    try:
        return take()
    except IndexError:
        return None


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A folder whose files move into `out` only if the block succeeds. Other files in `out` stay."""
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out {out} is a file, not a folder")
    try:
        out.mkdir(parents=True, exist_ok=True)
        staging = TemporaryDirectory(prefix=".unfinished-", dir=out)
    except OSError as error:
        raise ValueError(f"--out {out} cannot be written ({error.strerror}); name another folder") from None
    with staging as name, _terminate_like_interrupt():
        yield (folder := Path(name))
        pages.write_assets(folder)
        with FileLock(out / ".lock"):  # Two commands at once must not mix their pages.
            for path in sorted(folder.rglob("*.*"), key=lambda path: path.name == "index.html"):
                target = out / path.relative_to(folder)
                target.parent.mkdir(exist_ok=True)
                path.replace(target)


@contextmanager
def _terminate_like_interrupt() -> Iterator[None]:
    """SIGTERM would otherwise leave the unfinished folder behind."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def write_notebook(
    folder: Path, name: str, notebook: NotebookNode, has_index: bool, others: Mapping[str, NotebookNode] = {}
) -> None:
    """A page links only to those written with it: the index, and `others`, which are in reading order."""
    nbformat.write(notebook, folder / f"{name}.ipynb")
    notebooks = {**others, name: notebook}
    headings = {name: pages.heading(notebook) for name, notebook in notebooks.items()}
    context = {"name": name, "cells": notebook.cells, "has_index": has_index, "headings": headings}
    pages.write_page(
        folder / f"{name}.html", "notebook.html", context | headings[name], pages.proofs(notebooks)
    )
