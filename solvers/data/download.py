"""Getting a named set. Nothing takes its final name before it has passed its checksum."""

import os
import tarfile
import tempfile
from pathlib import Path, PurePosixPath
from shutil import copyfileobj
from urllib.parse import urlsplit

from solvers.data.catalog import Source, named_set
from solvers.data.files import CHUNK, chunks
from solvers.data.idx import locate
from solvers.data.named import MissingData, check_file, fetch_command, matches, roots, verified_copy

_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_TIMEOUT_SECONDS = 30


def fetch(name: str, folder: Path | None = None) -> Path:
    """The folder of a verified copy of a set: one found, unpacked from an archive at hand, or downloaded.

    No file that is already there is ever replaced. With `SVRG_OFFLINE=1`, no other machine is contacted.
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
    return verified_copy(name, folder).folder


def _is_archive(source: Source) -> bool:
    return source.file.endswith(".tar.gz")


def _install(name: str, source: Source, at_hand: Path | None, target: Path) -> None:
    """Put into `target` those files of `source` that it lacks."""
    checksums = source.layout.checksums
    lacking = []
    for file in checksums if _is_archive(source) else [source.file.removesuffix(".gz")]:
        if present := locate(target, file):
            check_file(present, checksums[file], name)
        else:
            lacking.append(file)
    if not lacking:
        return
    if at_hand and not matches(chunks(at_hand, decompress=False), source.checksum):
        raise ValueError(
            f"{at_hand} does not match its published checksum, so it is cut or corrupt; "
            f"move it away and run `{fetch_command(name)}`."
        )
    urls = [] if at_hand else _urls(name, source)
    target.parent.mkdir(parents=True, exist_ok=True)
    # Beside the target, so that renaming is atomic; private, so that two commands do not collide.
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=target.parent) as scratch:
        whole = at_hand or _download(name, source, urls, Path(scratch))
        ready = _unpack(whole, lacking, Path(scratch)) if _is_archive(source) else [whole]
        target.mkdir(exist_ok=True)
        for path in ready:
            path.replace(target / path.name)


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


def _download(name: str, source: Source, urls: list[str], scratch: Path) -> Path:
    import pooch  # Slow to import, and seldom needed.
    import requests

    downloader = pooch.HTTPDownloader(progressbar=True, chunk_size=1 << 16, timeout=_TIMEOUT_SECONDS)
    failures = []
    for url in urls:
        try:
            return Path(pooch.retrieve(url, source.checksum, source.file, scratch, downloader=downloader))
        except requests.HTTPError as error:
            failures.append(f"{url} answered {getattr(error.response, 'status_code', error)}")
        except requests.RequestException:
            failures.append(f"{url} did not answer, or broke off")
        except ValueError:
            failures.append(f"{url} sent a file with the wrong checksum, which was discarded")
    raise MissingData(
        f"{source.file} could not be downloaded ({'; '.join(failures)}); run `{fetch_command(name)}` again "
        "later, or name a folder that has it with --data."
    )


def _unpack(archive: Path, files: list[str], scratch: Path) -> list[Path]:
    """Copy out the wanted members alone, under names of our own choosing."""
    with tarfile.open(archive, "r|gz") as tar:
        for member in tar:
            file = PurePosixPath(member.name).name
            if file in files and (content := tar.extractfile(member)):
                with (scratch / file).open("wb") as out:
                    copyfileobj(content, out, CHUNK)
    return [scratch / file for file in files]
