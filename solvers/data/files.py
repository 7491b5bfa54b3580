"""Opening users' files: decompression, and the limits on size."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solvers.checks import memory_limit

Read = Callable[[int], bytes]

CHUNK = 1 << 20

MAX_EXPANSION = 200
"""An archive that expands by more than this factor is refused, as soon as it has done so."""
FREE_EXPANSION = 64 << 20
"""Bytes that any archive may expand to, whatever its own size."""

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, UnicodeError)
_WEB_PAGE = re.compile(
    rb"<(!doctype\s+html|!--|\?xml|(html|head|body|meta|script|title|table|h1)[\s>])", re.I
)


def require_memory(size: int, cause: str) -> None:
    """Refuse, before allocating them, `size` bytes that this machine cannot hold."""
    if size > memory_limit():
        raise ValueError(
            f"{cause} would need {size / 2**30:,.1f} GiB, and the limit is half of this machine's memory "
            f"({memory_limit() / 2**30:.1f} GiB); check the file, or use a part of it."
        )


@contextmanager
def intact(path: Path) -> Iterator[None]:
    """Name the file if unpacking it fails."""
    try:
        yield
    except _DAMAGE as error:
        raise ValueError(f"{path} is cut short or corrupt ({error}); get a fresh copy.") from error


def refuse_web_page(path: Path, start: bytes, wanted: str = "data") -> None:
    """A failed download often leaves the server's page under the name of the data."""
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # In any Unicode encoding.
    if _WEB_PAGE.match(text) and re.search(rb"<[/!?]|<html", text, re.IGNORECASE):
        raise ValueError(
            f"{path} is a saved web page (HTML or XML), not {wanted}; download the file itself, which a site "
            "often calls the raw file."
        )
    if text.startswith(b"version https://git-lfs"):
        raise ValueError(f"{path} is a pointer of Git LFS, not {wanted}; run `git lfs pull` to get the file.")


@contextmanager
def opened(path: Path, *, decompress: bool = True) -> Iterator[Read]:
    """A function that reads the next bytes of a file, decompressed if it starts like gzip, bzip2 or xz."""
    with path.open("rb") as raw:
        start = raw.read(8)
        raw.seek(0)
        opener = next((opener for magic, opener in _OPENERS.items() if start.startswith(magic)), None)
        if opener is None or not decompress:
            yield raw.read
            return

        def read(size: int) -> bytes:
            with intact(path):
                chunk: bytes = stream.read(size)
            require_modest_expansion(path, raw.tell(), stream.tell())
            return chunk

        with opener(raw) as stream:
            yield read


def require_modest_expansion(path: Path, packed: int, expanded: int) -> None:
    if expanded > max(FREE_EXPANSION, MAX_EXPANSION * packed):
        raise ValueError(
            f"{path} expands to more than {MAX_EXPANSION} times its size, which is the limit; "
            "if you trust it, unpack it yourself, or save it as CSV."
        )


def chunks(path: Path, *, decompress: bool = True) -> Iterator[bytes]:
    """The bytes of a file, a megabyte at a time."""
    with opened(path, decompress=decompress) as read:
        while chunk := read(CHUNK):
            yield chunk
