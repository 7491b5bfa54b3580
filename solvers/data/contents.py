"""The bytes of a user's file, unpacked if need be, and the format that they are in."""

import io
import re
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from solvers.data.files import chunks, intact, refuse_web_page, require_memory, require_modest_expansion
from solvers.data.samples import listed, quoted

Kind = Literal["text", "excel", "parquet"]

_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_OLE_START = b"\xd0\xcf\x11\xe0"
_WORKBOOK = "xl/workbook.xml"
_PAPERWORK = re.compile(
    r"\..*|(readme|licen[cs]e).*|index|.*\.(names|info|md|pdf|docx?|html?)", re.IGNORECASE
)
_BYTES_PER_BYTE_READ = 5
"""The text itself, and eight bytes for a number that takes two characters."""


@dataclass(frozen=True)
class Contents:
    path: Path
    name: str
    """The file's own, or that of the table inside a zip."""
    data: bytes
    kind: Kind
    notes: tuple[str, ...] = ()


def is_npz(path: Path) -> bool:
    with path.open("rb") as file:
        return any(name.lower().endswith(".npy") for name in _member_names(path, file))


def read_contents(path: Path) -> Contents:
    buffer, size = io.BytesIO(), path.stat().st_size
    for chunk in chunks(path):
        buffer.write(chunk)
        _require_room(path, max(buffer.tell(), size))
    if _kind(path, buffer) is not None:
        name, notes = path.name, []
    else:
        name, buffer = _only_table(path, buffer)
        notes = [f"From {path.name}, {quoted(name)} was read."]
    if (kind := _kind(path, buffer)) is None:
        raise ValueError(f"{path} holds another archive, {quoted(name)}; unpack it yourself.")
    return Contents(path, name, buffer.getvalue(), kind, tuple(notes))


def require_modest_members(path: Path, stream: IO[bytes]) -> None:
    """Hold a zip's members to the limits together. `zipfile` unpacks no more than their declared sizes."""
    with intact(path), zipfile.ZipFile(stream) as archive:
        _require_modest(path, archive.infolist())


def _require_modest(path: Path, members: list[zipfile.ZipInfo]) -> None:
    for member in members:
        # zipfile cannot stop bzip2 at the declared size.
        if member.flag_bits & 1 or member.compress_type == zipfile.ZIP_BZIP2:
            cause = "has a password" if member.flag_bits & 1 else "is a zip packed with bzip2"
            raise ValueError(f"{path} {cause}; unpack it yourself.")
    size = sum(member.file_size for member in members)
    require_modest_expansion(path, path.stat().st_size, size)
    _require_room(path, size)


def _require_room(path: Path, size: int) -> None:
    require_memory(_BYTES_PER_BYTE_READ * size, f"Reading {path}")


def _start(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    return stream.read(4096)


def _member_names(path: Path, stream: IO[bytes]) -> list[str]:
    """Empty unless the stream is a zip."""
    if not _start(stream).startswith(_ZIP_STARTS):
        return []
    with intact(path), zipfile.ZipFile(stream) as archive:
        if any(member.header_offset < 0 for member in archive.infolist()):
            raise zipfile.BadZipFile("a member starts before the file does")
        return archive.namelist()


def _kind(path: Path, stream: IO[bytes]) -> Kind | None:
    """None for a zip that is no workbook."""
    start, names = _start(stream), _member_names(path, stream)
    refuse_web_page(path, start)
    if _WORKBOOK in names:
        return "excel"
    if start.startswith(_OLE_START) or {"mimetype", "[Content_Types].xml"} & set(names):
        raise ValueError(
            f"{path} is an office file of a kind that is not read, such as .xls, .xlsb, .ods or a workbook "
            "with a password; save the sheet as .xlsx or CSV."
        )
    if start.startswith(_ZIP_STARTS):
        return None
    return "parquet" if re.match(rb"PAR1[\x00-\x1f]", start) and b"\0" in start else "text"


def _only_table(path: Path, stream: IO[bytes]) -> tuple[str, io.BytesIO]:
    """The one file of a zip, apart from descriptions and from what macOS adds."""
    with intact(path), zipfile.ZipFile(stream) as archive:
        files = [member for member in archive.infolist() if not member.filename.endswith("/")]
        tables = [member for member in files if not _PAPERWORK.fullmatch(PurePosixPath(member.filename).name)]
        if len(tables := tables or files) != 1:
            names = listed(quoted(member.filename) for member in tables) or "nothing"
            raise ValueError(f"{path} holds {names}, and a zip must hold one table; unpack the one to read.")
        _require_modest(path, tables)
        with archive.open(tables[0]) as member:
            shutil.copyfileobj(member, buffer := io.BytesIO(), 4096)
    return tables[0].filename, buffer
