"""The layouts in which the named image sets are kept. The files have passed their checksums already.

Every reader gives float32 in [0, 1], one row an image: planes R, G, B, each row by row. It converts a block
at a time, so loading needs little more memory than its result.
"""

import pickle
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from solvers.data import idx
from solvers.data.dataset import Split

Bytes = NDArray[np.uint8]
Splits = tuple[Split, Split]


def _scaled(pixels: Bytes, out: NDArray[np.float32] | None = None) -> NDArray[np.float32]:
    scaled: NDArray[np.float32] = np.divide(pixels, 255, out=out, dtype=np.float32)
    return scaled


def mnist_idx(files: Sequence[Path]) -> Splits:
    return idx.read_split(*files[:2]), idx.read_split(*files[2:])


def mnist_npz(files: Sequence[Path]) -> Splits:
    with np.load(files[0], allow_pickle=False) as arrays:
        train, test = (
            Split(_scaled(arrays[f"x_{part}"].reshape(-1, 28 * 28)), arrays[f"y_{part}"].astype(np.int64))
            for part in ("train", "test")
        )
    return train, test


def mnist_5k(files: Sequence[Path]) -> Splits:
    """The first 400 of each digit train and the last 100 test; the digits take turns, 0 to 9."""
    table = np.loadtxt(files[0], delimiter=",", dtype=np.uint8)
    turns = np.argsort(table[:, -1], kind="stable").reshape(10, -1).T
    train, test = (
        Split(_scaled(table[rows, :-1]), table[rows, -1].astype(np.int64))
        for rows in (turns[:400].ravel(), turns[400:].ravel())
    )
    return train, test


def cifar_binary(files: Sequence[Path]) -> Splits:
    def batch(path: Path) -> tuple[Bytes, Bytes]:
        records = np.fromfile(path, np.uint8).reshape(-1, 1 + 3 * 32 * 32)
        return records[:, 1:], records[:, 0]

    return _cifar(files[:-1], batch), _cifar(files[-1:], batch)


def cifar_python(files: Sequence[Path]) -> Splits:
    def batch(path: Path) -> tuple[Bytes, Bytes]:
        # Unpickling is safe only because the checksum has shown this to be the published file.
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:  # NumPy's form of 2009
            content = pickle.load(file, encoding="latin-1")
        return content["data"], np.array(content["labels"], np.uint8)

    return _cifar(files[:-1], batch), _cifar(files[-1:], batch)


def _cifar(files: Sequence[Path], batch: Callable[[Path], tuple[Bytes, Bytes]]) -> Split:
    for number, path in enumerate(files):
        pixels, classes = batch(path)
        if number == 0:
            features = np.empty((len(files), *pixels.shape), np.float32)
            labels = np.empty((len(files), len(classes)), np.int64)
        _scaled(pixels, out=features[number])
        labels[number] = classes
    return Split(features.reshape(labels.size, -1), labels.ravel())


def stl_binary(files: Sequence[Path]) -> Splits:
    return _stl(*files[:2]), _stl(*files[2:])


def _stl(images: Path, labels: Path) -> Split:
    """STL-10 keeps each plane column by column, and counts its classes from 1."""
    classes = np.fromfile(labels, np.uint8).astype(np.int64) - 1
    features = np.empty((len(classes), 3, 96, 96), np.float32)
    with images.open("rb") as file:
        for image in features:
            planes = np.frombuffer(file.read(image.size), np.uint8).reshape(image.shape)
            _scaled(planes.transpose(0, 2, 1), out=image)
    return Split(features.reshape(len(classes), -1), classes)
