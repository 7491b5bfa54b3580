"""The one value that every reader returns."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Features: TypeAlias = Any
"""A C-ordered NumPy array or a SciPy CSR matrix, one row a sample. (SciPy ships no types.)"""


@dataclass(frozen=True, eq=False)
class Split:
    """Samples and their labels: class numbers from 0 (int64), or targets to regress on (float64)."""

    features: Features
    labels: NDArray[Any]


class Origin(NamedTuple):
    """The column of a table that a feature comes from."""

    number: int
    """Counted from 1, among all the columns of the file."""
    name: str = ""
    level: tuple[str, ...] = ()
    """For a column of text, the spellings of the value at which this feature is 1."""

    @property
    def feature_name(self) -> str:
        return f"{self.name}={self.level[0]}" if self.level else self.name


@dataclass(frozen=True, eq=False)
class Preparation:
    """What made features of a file's cells, and must be done again to predict for new samples."""

    origins: tuple[Origin, ...] = ()
    """Empty unless the file is a table."""
    first_index: int | None = None
    """In a LIBSVM file, the index of the first feature."""
    fill: NDArray[Any] | None = None
    """What each feature takes for a missing cell."""
    centre: NDArray[Any] | None = None
    scale: NDArray[Any] | None = None
    """After the filling, a feature v became (v - centre)/scale."""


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
    """The names of the features, if a header gave them. Those made of text are like `port=south`."""
    warnings: tuple[str, ...] = ()
    """What was read as it stands but may be a mistake, as sentences for the user."""
    preparation: Preparation = field(default_factory=Preparation)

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
