"""From labels as a file spells them to class numbers or targets, alike for train and test."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.data.numerals import MISSING, plain
from solvers.data.samples import Samples, listed, meaning, quoted

MAX_CLASSES = 1000
"""Unless classes are asked for, more whole numbers than this are targets."""
MAX_CODES = 20
"""More whole numbers than this are classes only if they count up from 0 or 1. Scores and ages do not."""

Value = float | str


@dataclass(frozen=True)
class Labels:
    arrays: list[NDArray[Any]]
    classes: tuple[str, ...]
    note: str


def map_labels(files: Sequence[Samples], regression: bool | None) -> Labels:
    """Classes in rising or alphabetical order, or targets.

    Two values are always two classes. More numbers are targets if `regression` says so or, if it is None,
    unless they are few, whole and repeated.
    """
    train = files[0]
    if regression is None and train.labels_are_classes:
        regression = False
    values = [_values(file) for file in files]
    counts = Counter(values[0])
    words = _are_words(files, values)
    if len(counts) == 1:
        raise ValueError(
            f"{train.where(0)}: every label is {quoted(train.labels[0])}, so there is one class only; "
            "add samples of another, or choose another column with --label."
        )
    if len(counts) > 2 and words and regression:
        raise ValueError(
            f"{train.where(0)}: the labels are {len(counts)} words, such as {quoted(train.labels[0])}, "
            "and regression needs numbers; give --model network."
        )
    if len(counts) > 2 and not words:
        fraction = next((row for row, value in enumerate(values[0]) if float(value) % 1), None)
        counting = set(counts) in (set(range(len(counts))), set(range(1, len(counts) + 1)))
        few = len(counts) <= min(MAX_CLASSES if counting else MAX_CODES, len(values[0]) / 2)
        if regression or (regression is None and not (few and fraction is None)):
            note = f"The labels are targets to regress on, from {min(counts):g} to {max(counts):g}."
            note += " If they are classes, give --model network." * (not regression and fraction is None)
            return Labels([np.array(part, np.float64) for part in values], (), note)
        if fraction is not None:
            raise ValueError(
                f"{train.where(fraction)}: the label {train.labels[fraction]} is not a class; give --model "
                "least-squares to regress on it, or choose another column with --label."
            )
    return _classes(files, values, counts)


def _classes(files: Sequence[Samples], values: list[list[Value]], counts: Counter[Value]) -> Labels:
    number = {value: position for position, value in enumerate(sorted(counts))}
    spelling = dict(zip(reversed(values[0]), reversed(files[0].labels), strict=True))
    classes = tuple(spelling[v] if isinstance(v, str) else repr(v).removesuffix(".0") for v in number)
    for file, part in zip(files[1:], values[1:], strict=True):
        if (row := next((row for row, value in enumerate(part) if value not in number), None)) is not None:
            raise ValueError(
                f"{file.where(row)}: the label {quoted(file.labels[row])} is not among the training labels "
                f"({listed(map(quoted, classes))}); spell the labels alike in both."
            )
    mapping = (f"{quoted(classes[k])} is class {k} ({counts[value]:,})" for value, k in number.items())
    note = f"Labels, with their counts: {listed(mapping)}."
    lone = [value for value, count in counts.items() if count == 1]
    if 0 < len(lone) <= 3 and max(counts.values()) >= 5:
        sample = values[0].index(lone[0]) + 1
        note += f" Only sample {sample:,} is {quoted(classes[number[lone[0]]])}: is it misspelt?"
    return Labels([np.array([number[value] for value in part], np.int64) for part in values], classes, note)


def _values(file: Samples) -> list[Value]:
    """Numbers by their value, so that 1, +1 and 1.0 are one label; words in any letter case."""
    known: dict[str, Value] = {}
    for label in dict.fromkeys(file.labels):
        number = plain(label)
        if "\n" in label:
            fault = "the label runs over several lines; close its quote"
        elif label.lower() in MISSING or (number and math.isinf(float(number))):
            fault = f"the label is {quoted(label) if label else 'empty'}; fill it in, or delete the row"
        else:
            known[label] = float(number) + 0.0 if number else meaning(label)
            continue
        raise ValueError(f"{file.where(file.labels.index(label))}: {fault}.")
    return [known[label] for label in file.labels]


def _are_words(files: Sequence[Samples], values: list[list[Value]]) -> bool:
    """Whether the labels are words. A word among numbers, or the reverse, is a slip of the pen."""
    words = 2 * sum(isinstance(value, str) for value in values[0]) > len(values[0])
    for file, part in zip(files, values, strict=True):
        for row, value in enumerate(part):
            if isinstance(value, str) != words:
                raise ValueError(
                    f"{file.where(row)}: the label is {quoted(file.labels[row])} where the others are "
                    f"{'words' if words else 'numbers'}; mend it"
                    f"{', or give --header if this line holds names' * (row == 0)}."
                )
    return words
