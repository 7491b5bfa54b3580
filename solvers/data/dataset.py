"""The one value that every reader returns."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Features: TypeAlias = Any
"""A C-ordered NumPy array or a SciPy CSR matrix, one row a sample. (SciPy ships no types.)"""


@dataclass(frozen=True, eq=False)
class Split:
    """Samples and their labels: class numbers from 0 (int64), or targets to regress on (float64)."""

    features: Features
    labels: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Dataset:
    """Training data, test data if there is any, and an account of how they were read."""

    name: str
    train: Split
    test: Split | None = None
    classes: tuple[str, ...] = ()
    """What each class number stands for; empty when the labels are targets to regress on."""
    notes: tuple[str, ...] = ()
    """Every choice made in reading, as sentences for the user."""
    named: bool = False
    """Whether checksums showed this to be the published set called `name`."""
    columns: tuple[str, ...] = ()
    """The names of the features, if a header gave them."""

    @property
    def n(self) -> int:
        return int(self.train.features.shape[0])

    @property
    def d(self) -> int:
        return int(self.train.features.shape[1])

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the numbers alone: the same whichever files or layout they came from."""
        digest = hashlib.sha256()
        for split in filter(None, (self.train, self.test)):
            x = split.features
            digest.update(repr(tuple(map(int, x.shape))).encode())
            dense = isinstance(x, np.ndarray)
            parts = [x] if dense else [x.indptr.astype(np.int64), x.indices.astype(np.int64), x.data]
            for array in (*parts, split.labels):
                digest.update(array.dtype.str.encode())
                digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()
