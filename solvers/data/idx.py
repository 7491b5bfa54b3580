"""IDX, the format of MNIST and of the data sets that imitate it."""

import math
import re
import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from solvers.data.dataset import Split
from solvers.data.files import (
    CHUNK,
    COMPRESSED_SUFFIXES,
    Read,
    opened,
    refuse_web_page,
    require_memory,
)

FILES = (
    "train-images-idx3-ubyte",
    "train-labels-idx1-ubyte",
    "t10k-images-idx3-ubyte",
    "t10k-labels-idx1-ubyte",
)


def is_idx(name: str) -> bool:
    return "-ubyte" in name


def locate(folder: Path, name: str) -> Path | None:
    """The file `name`, also in a folder named like it; if IDX, also compressed or spelled `.idx3-ubyte`."""
    stems, suffixes = (name, name.replace("-idx", ".idx")), ("", *COMPRESSED_SUFFIXES)
    spellings = [stem + suffix for stem in stems for suffix in suffixes] if is_idx(name) else [name]
    places = [folder, *(folder / spelling for spelling in spellings if (folder / spelling).is_dir())]
    return next((path for place in places for one in spellings if (path := place / one).is_file()), None)


def split_files(folder: Path) -> list[tuple[Path, Path]]:
    """The images and labels to train on, then those to test on if there are any.

    The names may share a prefix, as in `emnist-digits-train-images-idx3-ubyte`.
    """
    for place in filter(Path.is_dir, (folder, folder / "raw")):
        starts = (re.match(r"(.*)train-images[-.]idx3-ubyte", path.name) for path in place.iterdir())
        prefixes = sorted({start[1] for start in starts if start})
        if len(prefixes) > 1:
            raise ValueError(f"{place} holds several IDX data sets {prefixes}; give each its own folder.")
        if prefixes:
            pairs = (_pair(place, prefixes[0] + part) for part in ("train", "t10k", "test"))
            return list(filter(None, pairs))[:2]
    raise FileNotFoundError(f"{folder} holds no {FILES[0]}; give a folder of IDX files, or a single file.")


def _pair(folder: Path, start: str) -> tuple[Path, Path] | None:
    names = f"{start}-images-idx3-ubyte", f"{start}-labels-idx1-ubyte"
    images, labels = (locate(folder, name) for name in names)
    if images and labels:
        return images, labels
    if images or labels:
        raise FileNotFoundError(f"{folder} has {images or labels} but no {names[bool(images)]}; add it.")
    return None


def read_split(images: Path, labels: Path) -> Split:
    """Pixels scaled to [0, 1], and labels as they stand in the file."""
    split = Split(_read(images, np.float32), _read(labels, np.int64))
    if split.labels.shape[1] != 1:
        raise ValueError(f"{labels} holds images where labels belong; check the names of the files.")
    if len(split.features) != len(split.labels):
        raise ValueError(
            f"{images} holds {len(split.features):,} images but {labels} holds {len(split.labels):,} labels; "
            "use files of one data set."
        )
    np.divide(split.features, 255, out=split.features)
    return Split(split.features, split.labels[:, 0])


def _read(path: Path, dtype: type[np.generic]) -> NDArray[np.generic]:
    """One row a record, converted as it is read so that the bytes are never held whole."""
    with opened(path) as read:
        shape = _shape(path, read)
        size = math.prod(shape)
        header = f"The header of {path} ({' x '.join(map(str, shape))})"
        require_memory(size * np.dtype(dtype).itemsize, header)
        values = np.empty(size, dtype)
        for start in range(0, size, CHUNK):
            wanted = min(CHUNK, size - start)
            if len(chunk := read(wanted)) < wanted:
                raise ValueError(f"{header} promises more than the file holds: it is cut; get a fresh copy.")
            values[start : start + wanted] = np.frombuffer(chunk, np.uint8)
        if read(1):
            raise ValueError(f"{header} accounts for only a part of the file; get a fresh copy.")
    return values.reshape(shape[0], -1)


def _shape(path: Path, read: Read) -> tuple[int, ...]:
    magic = read(4)
    if len(magic) < 4 or magic[:3] != b"\x00\x00\x08" or not 1 <= magic[3] <= 4:
        refuse_web_page(path, magic + read(4096), "an IDX file")
        raise ValueError(f"{path} is not an IDX file of unsigned bytes; get a fresh copy.")
    sizes = read(4 * magic[3])
    if len(sizes) < 4 * magic[3] or 0 in (shape := struct.unpack(f">{magic[3]}I", sizes)):
        raise ValueError(f"{path} holds no data; get a fresh copy.")
    return shape
