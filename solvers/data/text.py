"""Text files, whatever their encoding and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from solvers.data.files import CHUNK

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


@dataclass(frozen=True)
class Text:
    path: Path
    content: bytes
    encoding: str
    notes: tuple[str, ...] = ()

    def lines(self) -> Iterator[str]:
        """Each line, ending in a newline alone. Marks of byte order and of DOS's end of file are dropped."""
        for line in io.TextIOWrapper(io.BytesIO(self.content), self.encoding):
            yield line.lstrip("\ufeff").rstrip("\x1a")


def decoded(path: Path, content: bytes, encoding: str | None = None) -> Text:
    if encoding := _marked_encoding(content) or encoding or _mostly_utf8(content):
        if line := _undecodable_line(path, content, encoding):
            raise ValueError(
                f"{path}, line {line}: this is not {encoding} text; save it as UTF-8, or give --encoding."
            )
        return Text(path, content, encoding)
    if not _undecodable_line(path, content, "utf-8"):
        return Text(path, content, "utf-8")
    # Digits and separators are the same in every code page: a wrong guess can only misspell a name.
    guess = "latin-1" if _undecodable_line(path, content, "cp1252") else "cp1252"
    note = f"{path.name} is not UTF-8 and was read as {guess}; if names look wrong, give --encoding."
    return Text(path, content, guess, (note,))


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or the zero in every second byte of unmarked UTF-16."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    even, odd = (start[offset::2].count(0) > len(start) / 4 for offset in (0, 1))
    return None if even == odd else "utf-16-be" if even else "utf-16-le"


def _mostly_utf8(content: bytes) -> str | None:
    """UTF-8 if most letters beyond ASCII are in it: then a stray byte is damage, not another encoding."""
    letters = re.sub(r"[\x00-\x7f]+", "", content[:CHUNK].decode(errors="replace"))
    return "utf-8" if 2 * letters.count("\ufffd") < len(letters) else None


def _undecodable_line(path: Path, content: bytes, encoding: str) -> int | None:
    try:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding)
    except LookupError:
        raise ValueError(f"There is no encoding {encoding!r}; try utf-8, cp1252 or shift-jis.") from None
    try:
        while text := stream.read(CHUNK):
            if "\0" in text:
                raise ValueError(
                    f"{path} is not text; give CSV, TSV, ARFF, LIBSVM, .xlsx, Parquet, .npz or a folder of "
                    "IDX files."
                )
    except UnicodeError:
        return content.decode(encoding, "replace").partition("\ufffd")[0].count("\n") + 1
    return None
