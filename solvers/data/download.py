"""Getting a named set. Nothing takes its final name before it has passed its checksum."""

import errno
import os
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from shutil import copyfileobj, disk_usage
from urllib.parse import urlsplit

from filelock import FileLock, Timeout
from tqdm import tqdm
from tqdm.utils import CallbackIOWrapper

from solvers.data.catalog import Source, named_set
from solvers.data.files import CHUNK
from solvers.data.idx import locate
from solvers.data.named import MissingData, check_file, fetch_command, roots, verified_copy
from solvers.data.progress import has_checksum, progress_bar
from solvers.data.transfer import MirrorFailed, held, transfer

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def fetch(name: str, folder: Path | None = None) -> Path:
    """The folder of a verified copy of a set: one found, unpacked from an archive at hand, or downloaded.

    No file that is already there is ever replaced, and a broken download is continued. With
    `SVRG_OFFLINE=1`, no other machine is contacted.
    """
    entry = named_set(name)
    try:
        return verified_copy(name, folder).folder
    except (MissingData, ValueError) as error:
        if not entry.sources:
            raise
        fault = error
    searched = roots(folder)
    at_hand: list[tuple[Source, Path | None]] = [
        (source, root / source.file)
        for root in searched
        for source in entry.sources
        if _is_archive(source) and (root / source.file).is_file()
    ]
    wanted = at_hand[:1] or [(source, None) for source in entry.sources if source.mirrors]
    try:
        for source, archive in wanted:
            _install(name, source, archive, searched[0] / source.layout.folders[0])
    except MissingData as failure:
        if isinstance(fault, ValueError):
            raise ValueError(f"{fault} {failure}") from failure
        raise
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise OSError(
            f"No space is left in {searched[0]}; make room, and `{fetch_command(name)}` will continue."
        ) from error
    return verified_copy(name, folder).folder


def _is_archive(source: Source) -> bool:
    return source.file.endswith(".tar.gz")


def _install(name: str, source: Source, at_hand: Path | None, target: Path) -> None:
    """Put into `target` those files of `source` that it lacks."""
    if not _lacking(name, source, target):
        return
    urls = [] if at_hand else _urls(name, source)
    target.parent.mkdir(parents=True, exist_ok=True)
    # Beside the target, so that renaming is atomic.
    partial = target.parent / f"{source.file}.partial"
    with _alone(partial):
        if not (lacking := _lacking(name, source, target)):  # Another command has just fetched them.
            return
        _require_room(name, target.parent, source.unpacked + (0 if at_hand else source.size - held(partial)))
        if not at_hand:
            _download(name, source, urls, partial)
        elif not has_checksum(at_hand, source):
            raise ValueError(
                f"{at_hand} does not match its published checksum, so it is cut or corrupt; "
                f"move it away and run `{fetch_command(name)}`."
            )
        if _is_archive(source):
            _unpack(at_hand or partial, lacking, target)
            partial.unlink(missing_ok=True)
        else:
            target.mkdir(exist_ok=True)
            partial.replace(target / source.file)


def _lacking(name: str, source: Source, target: Path) -> list[str]:
    """The files that `target` lacks. Those that it has must be right."""
    checksums = source.layout.checksums
    lacking = []
    for file in checksums if _is_archive(source) else [source.file.removesuffix(".gz")]:
        if present := locate(target, file):
            check_file(present, checksums[file], name)
        else:
            lacking.append(file)
    return lacking


@contextmanager
def _alone(partial: Path) -> Iterator[None]:
    """Two commands must not append to one file. The system frees the lock of a command that is killed."""
    path = partial.with_suffix(".lock")
    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        print(f"Waiting for another command that is fetching {partial.stem}.", file=sys.stderr)
        lock.acquire()
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes it on release.
            path.unlink()
        lock.release()


def _require_room(name: str, folder: Path, needed: int) -> None:
    if (free := disk_usage(folder).free) < needed:
        raise OSError(
            f"{named_set(name).title} needs {_spelled(needed)} of free disk in {folder}, which has "
            f"{_spelled(free)}; make room, or name another folder with --data."
        )


def _spelled(size: int) -> str:
    return str(tqdm.format_sizeof(size, "B"))


def _urls(name: str, source: Source) -> list[str]:
    own = os.environ.get("SVRG_MIRROR")
    urls = [f"{mirror.rstrip('/')}/{source.file}" for mirror in ((own,) if own else source.mirrors)]
    if os.environ.get("SVRG_OFFLINE", "0") not in ("", "0"):
        urls = [url for url in urls if urlsplit(url).hostname in _LOOPBACK]
    if not urls:
        raise MissingData(
            f"{named_set(name).title} is not here, and SVRG_OFFLINE forbids downloading it; "
            f"unset that and run `{fetch_command(name)}`."
        )
    return urls


def _download(name: str, source: Source, urls: list[str], partial: Path) -> None:
    failures = []
    for url in urls:
        try:
            return transfer(url, source, partial)
        except MirrorFailed as failure:
            failures.append(f"{url} {failure}")
    kept = f" It will continue from the {_spelled(held(partial))} in {partial}." if held(partial) else ""
    raise MissingData(
        f"{source.file} could not be downloaded ({'; '.join(failures)}); run `{fetch_command(name)}` again "
        f"later, or name a folder that has it with --data.{kept}"
    )


def _unpack(archive: Path, files: list[str], target: Path) -> None:
    """Copy out the wanted members alone, under names of our own choosing, and read no further."""
    wanted = set(files)
    with (
        tempfile.TemporaryDirectory(prefix=".partial-", dir=target.parent) as scratch,
        archive.open("rb") as packed,
        progress_bar(f"Unpacking {target.name}", archive.stat().st_size) as bar,
        tarfile.open(fileobj=CallbackIOWrapper(bar.update, packed), mode="r|gz") as tar,
    ):
        while wanted and (member := tar.next()):
            file = PurePosixPath(member.name).name
            if file in wanted and (content := tar.extractfile(member)):
                with Path(scratch, file).open("wb") as out:
                    copyfileobj(content, out, CHUNK)
                wanted.remove(file)
        bar.update(bar.total - bar.n)
        target.mkdir(exist_ok=True)
        for file in files:
            Path(scratch, file).replace(target / file)
