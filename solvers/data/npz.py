"""NumPy's .npz. Each header is checked before its array is read, and nothing is unpickled."""

import math
import tokenize
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from solvers.data.files import intact, require_memory, require_modest_expansion
from solvers.data.numerals import ABSENT
from solvers.data.samples import Samples, listed, quoted

_TRAIN = ("x_train y_train", "train_x train_y", "x y", "features labels", "data target", "arr_0 arr_1")
_TEST = ("x_test y_test", "test_x test_y")


def read_npz(path: Path, *, as_test: bool = False) -> list[Samples]:
    """The training samples, then the test samples if the file has both."""
    with intact(path), zipfile.ZipFile(path) as archive:
        members = {m.filename.removesuffix(".npy").lower(): m for m in archive.infolist()}
        groups = [_TEST + _TRAIN] if as_test else [_TRAIN, _TEST]
        pairs = [next((p for p in map(str.split, g) if set(p) <= set(members)), None) for g in groups]
        if pairs[0] is None:
            raise ValueError(
                f"{path} holds {listed(map(quoted, members))}; give an .npz file with "
                "arrays X and y, or x_train and y_train (and x_test and y_test)."
            )
        return [_samples(path, archive, members[x], members[y]) for x, y in filter(None, pairs)]


def _samples(path: Path, archive: zipfile.ZipFile, *members: zipfile.ZipInfo) -> Samples:
    x, y = (_array(path, archive, member) for member in members)
    x_name, y_name = (member.filename.removesuffix(".npy") for member in members)
    if x.dtype.kind not in "biuf" or x.ndim == 0 or x.size == 0:
        raise ValueError(f"{path}: {x_name} has shape {x.shape} and type {x.dtype}; give rows of numbers.")
    if y.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(f"{path}: {y_name} has shape {y.shape}; give one label for each of {len(x)} rows.")
    note = f"In {path.name}, {x_name} holds the features and {y_name} the labels."
    if x.dtype == np.uint8 and x.ndim > 2:
        features = np.divide(x, 255, dtype=np.float32, order="C").reshape(len(x), -1)
        note += " They are images, whose pixels were scaled to [0, 1]."
    else:
        with np.errstate(all="ignore"):
            features = np.ascontiguousarray(x, np.float64).reshape(len(x), -1)
    for row, column in np.argwhere(np.isinf(features))[:1]:
        raise ValueError(
            f"{path}, {x_name}[{row}, {column}]: {features[row, column]} is not a finite number; "
            "mend it, or delete the row."
        )
    labels = [v.decode("latin-1") if isinstance(v, bytes) else str(v) for v in y.ravel().tolist()]
    is_gap = np.isnan(features)
    gaps = {
        column: f"{path}, {x_name}[{is_gap[:, column].argmax()}, {column}]: nan marks a missing value"
        for column in np.flatnonzero(is_gap.any(axis=0)).tolist()
    }
    if (gap := next((k for k, label in enumerate(labels) if label.lower() in ABSENT), None)) is not None:
        gaps[-1] = f"{path}, {y_name}[{gap}]: {quoted(labels[gap])} marks a missing label"
    return Samples(path, features, labels, lambda row: f"{path}, {y_name}[{row}]", (note,), gaps=gaps)


def _array(path: Path, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
    where = f"{path}: {quoted(member.filename)}"
    require_modest_expansion(path, path.stat().st_size, member.file_size)
    with archive.open(member) as stream, warnings.catch_warnings(action="ignore"):
        try:
            first = npy.read_magic(stream) == (1, 0)
            shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
        except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
            raise ValueError(f"{where} is not a NumPy array; save it with numpy.savez.") from error
        if dtype.kind not in "biufUS":
            raise ValueError(f"{where} has type {dtype}, and no file is unpickled; save numbers or strings.")
        require_memory(math.prod(shape) * max(dtype.itemsize, 8), f"{where}, of shape {shape},")
        if min(shape, default=1) < 1 or math.prod(shape) * dtype.itemsize != member.file_size - stream.tell():
            raise ValueError(f"{where} does not hold an array of shape {shape}; save it again.")
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)
