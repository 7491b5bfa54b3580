"""One published file over HTTP, continued from the bytes that are already on disk."""

from itertools import chain
from pathlib import Path

import requests

from solvers.data.catalog import Source
from solvers.data.progress import has_checksum, progress_bar

_TIMEOUT_SECONDS = 30
_BLOCK = 1 << 16  # A broken connection loses at most this much.
_GZIP = b"\x1f\x8b"  # Every published file starts so.
_WRONG_FILE = "sent a file with the wrong checksum, which was discarded"


class MirrorFailed(Exception):
    """Says what a mirror did, in words that follow its address."""


def held(partial: Path) -> int:
    return partial.stat().st_size if partial.exists() else 0


def transfer(url: str, source: Source, partial: Path) -> None:
    """Complete `partial` and verify it. After a failure it holds whatever is worth continuing."""
    # If the whole is wrong, the fault may lie in the earlier bytes, so the mirror gets a fresh start.
    for _attempt in range(2 if held(partial) else 1):
        _complete(url, source, partial)
        if held(partial) and has_checksum(partial, source):
            return
        partial.unlink(missing_ok=True)
    raise MirrorFailed(_WRONG_FILE)


def _complete(url: str, source: Source, partial: Path) -> None:
    """Ask for the rest for as long as asking brings more."""
    while (before := held(partial)) < source.size:
        try:
            _extend(url, source, partial)
        except requests.HTTPError as error:
            raise MirrorFailed(f"answered {getattr(error.response, 'status_code', error)}") from error
        except requests.RequestException as error:
            if held(partial) <= before:
                raise MirrorFailed("did not answer, or broke off") from error
        if held(partial) <= before:
            return


def _extend(url: str, source: Source, partial: Path) -> None:
    start = held(partial)
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})
    with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS) as response:
        if start and response.status_code == requests.codes.range_not_satisfiable:
            return  # The mirror has no more.
        response.raise_for_status()
        # Some servers call a .gz file's own compression an encoding, which requests would undo.
        response.raw.headers.discard("Content-Encoding")
        blocks = response.iter_content(_BLOCK)
        first = next(blocks, b"")
        if response.status_code != requests.codes.partial_content:
            if not first.startswith(_GZIP):  # An error page must not replace hours of download.
                raise MirrorFailed(_WRONG_FILE)
            start = 0
        with (
            partial.open("ab" if start else "wb") as file,
            progress_bar(f"Downloading {source.file}", source.size, start) as bar,
        ):
            for block in chain([first], blocks):
                bar.update(file.write(block))
                if file.tell() > source.size:  # Not our file, and it might never end.
                    return
        # Before version 2, urllib3 takes a body that stops short for a whole one.
        if response.raw.length_remaining:
            raise requests.ConnectionError
