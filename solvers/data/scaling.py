"""Columns of very different scales: noticing them, and the cure."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solvers.data.dataset import Dataset, Features, Split
from solvers.data.samples import quoted

SCALE_RATIO = 30
"""L grows with the square of the largest scale, so this ratio costs the other columns a factor of 900."""


def column_sizes(features: Features) -> NDArray[np.float64]:
    """The root mean square of each column's nonzeros: a rare feature is not a small one."""
    d = features.shape[1]
    if isinstance(features, np.ndarray):
        squares = np.einsum("ij,ij->j", features, features, dtype=np.float64)
        counts = np.count_nonzero(features, axis=0)
    else:
        squares = np.bincount(features.indices, features.data**2, d)
        counts = np.bincount(features.indices, minlength=d)
    sizes: NDArray[np.float64] = np.sqrt(squares / np.maximum(counts, 1))
    return sizes


def scale_warning(data: Dataset) -> str | None:
    """A warning if the largest column dwarfs a quarter of the columns or more."""
    if data.train.features.dtype == np.float32:  # Pixels share one scale.
        return None
    sizes = column_sizes(data.train.features)
    if not sizes.any():
        return None
    small, column = np.quantile(sizes[sizes > 0], 0.25, method="lower"), int(sizes.argmax())
    if (ratio := sizes[column] / small) < SCALE_RATIO:
        return None
    origins, first_index, subject = data.preparation.origins, data.preparation.first_index, "It"
    if origins and origins[column].name:
        name, subject = (
            f"Column {quoted(origins[column].name)}",
            f"It is column {origins[column].number}, and",
        )
    elif origins:
        name = f"The file's column {origins[column].number}"
    else:
        name = f"Feature {column + 1}" if first_index is None else f"Index {column + first_index}"
    return (
        f"{name} is {ratio:,.0f} times the scale of the smaller columns. {subject} sets L, so a step that is "
        "safe for it barely moves them."
    )


def standardised(data: Dataset) -> Dataset:
    """Columns of mean 0 and variance 1 in the training set; sparse ones are only scaled, to stay sparse."""
    x = data.train.features
    if isinstance(x, np.ndarray):
        deviation = x.std(axis=0)
        # The computed deviation of a constant column is rounding error, which must not be magnified.
        constant = (np.ptp(x, axis=0) == 0) | (deviation == 0)
        mean = np.where(constant, x[0], x.mean(axis=0, dtype=np.float64)).astype(x.dtype)
        deviation[constant] = 1
        note = "Standardised: each column has mean 0 and variance 1 in the training set."
        data = replace(data, preparation=replace(data.preparation, centre=mean, scale=deviation))
        return _changed(data, lambda features: (features - mean) / deviation, note)
    sizes = column_sizes(x)
    sizes[sizes == 0] = 1
    data = replace(data, preparation=replace(data.preparation, scale=sizes))

    def scaled(features: Features) -> Features:
        features = features.copy()
        features.data /= sizes[features.indices]
        return features

    return _changed(data, scaled, "Standardised: each column's nonzeros have root mean square 1 in training.")


def with_intercept(data: Dataset) -> Dataset:
    """The data with a last column of ones."""

    def change(features: Features) -> Features:
        ones = np.ones((features.shape[0], 1), features.dtype)
        if isinstance(features, np.ndarray):
            return np.hstack([features, ones])
        from scipy.sparse import hstack

        return hstack([features, ones], format="csr")

    changed = _changed(data, change, "A column of ones was added, for an intercept.")
    return replace(changed, columns=(*data.columns, "intercept") if data.columns else ())


def _changed(data: Dataset, change: Callable[[Features], Features], note: str) -> Dataset:
    train = Split(change(data.train.features), data.train.labels)
    test = data.test and Split(change(data.test.features), data.test.labels)
    return replace(data, train=train, test=test, notes=(*data.notes, note), named=False)
