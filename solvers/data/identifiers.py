"""Features that look like identifiers. In a file sorted by label, a model learns the label from them."""

import re

import numpy as np
from numpy.typing import NDArray

from solvers.data.samples import Samples

_FEWEST_ROWS = 10
"""Among fewer, whole numbers often differ by chance."""
_MOSTLY = 0.9
_NAME = re.compile(
    r"(?i:(^|[^a-z])(id|index|idx|key|no|nr|row|serial|code|number))\.?$|[a-z]I[dD]$|^(?i:id_)"
)


def identifier_warnings(file: Samples) -> list[str]:
    x, n = file.features, len(file.labels)
    if isinstance(x, np.ndarray):
        top, bottom = np.fmax.reduce(x), np.fmin.reduce(x)
        suspects = np.flatnonzero(top / 2 - bottom / 2 >= (_MOSTLY * n - 1) / 2)
        columns = (x[:, position] for position in suspects)
    else:
        suspects = np.flatnonzero(np.bincount(x.indices) >= _MOSTLY * n)
        full = x[:, suspects].tocsc()
        columns = (full[:, [k]].toarray().ravel() for k in range(len(suspects)))
    warnings = []
    for position, values in zip(suspects.tolist(), columns, strict=True):
        if position in file.levels or position in file.vetted:
            continue
        name = file.origins[position].name if file.origins else ""
        if why := _evidence(values[~np.isnan(values)], bool(_NAME.search(name)), position == 0):
            remedy = "leave it out" + " with --drop" * bool(file.origins)
            warnings.append(
                f"In {file.path.name}, {file.called(position)} looks like an identifier: {why}. If it is "
                f"one, {remedy}, since it can give the labels away."
            )
    if n >= _FEWEST_ROWS and file.labels[0] in ("0", "1") and _count_up(file.labels):
        warnings.append(f"In {file.path.name}, the labels count the rows; check which column is the label.")
    return warnings


def _count_up(labels: list[str]) -> bool:
    return all(label == str(row) for row, label in enumerate(labels, int(labels[0])))


def _evidence(values: NDArray[np.float64], named: bool, first: bool) -> str | None:
    n = len(values)
    if n < (4 if named else _FEWEST_ROWS) or (values % 1).any() or np.abs(values).max() > 2**63:
        return None
    if (different := len(np.unique(values))) < _MOSTLY * n:
        return None
    if named:
        return "it is named like one, and its whole numbers seldom repeat"
    steps, low, high = np.diff(values), values.min(), values.max()
    if different == n and ((steps > 0).all() or (steps < 0).all()):
        return f"its whole numbers {'rise' if steps[0] > 0 else 'fall'} from row to row"
    if different == n and high - low < 1.5 * n:
        return "each row has its own whole number, and they leave few gaps"
    # Codes are long. They come first, or they all have the same number of digits.
    if low >= 1000 and (
        first or (different == n and low >= 1e5 and int(np.log10(low)) == int(np.log10(high)))
    ):
        return "its long whole numbers seldom repeat"
    return None
