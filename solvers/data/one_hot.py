"""Columns of text as features: one for each value that the training file has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.data.files import require_memory
from solvers.data.samples import Samples, counted, listed, meaning, quoted

Level = tuple[str, ...]
"""The spellings of one value, the training file's first."""


def one_hot(files: Sequence[Samples]) -> list[Samples]:
    """A missing cell is NaN in all of its column's features. A value that training lacks is 0 in all."""
    train = files[0]
    if not train.levels:
        return list(files)
    levels = {position: _levels(files, position) for position in train.levels}
    origins = tuple(
        origin._replace(level=level)
        for position, origin in enumerate(train.origins)
        for level in levels.get(position, [()])
    )
    rows = sum(len(file.labels) for file in files)
    require_memory(8 * rows * len(origins), f"Encoding the text of {train.path} as {len(origins):,} features")
    notes = tuple(
        f"Encoded {train.called(position)} one-hot, as {counted(len(values), 'feature')}: "
        f"{listed(quoted(level[0]) for level in values)}."
        for position, values in levels.items()
    )
    merged = tuple(
        f"In {train.called(position)}, these were taken for one value: {alike}. If they differ, give "
        f"--keep {train.origins[position].number}."
        for position, values in levels.items()
        if (alike := listed(" and ".join(map(quoted, level[:4])) for level in values if level[1:]))
    )
    first, *others = (replace(_encoded(file, levels, len(origins)), origins=origins) for file in files)
    return [replace(first, notes=first.notes + notes, warnings=first.warnings + merged), *others]


def _present(file: Samples, position: int) -> list[str]:
    codes = file.features[:, position]
    return [file.levels[position][int(code)] for code in np.unique(codes[~np.isnan(codes)])]


def _levels(files: Sequence[Samples], position: int) -> list[Level]:
    """In alphabetical order. Spellings count as one value as labels do, unless the user kept the column."""
    key = str if position in files[0].vetted else meaning
    spellings: dict[str, dict[str, None]] = {key(word): {} for word in _present(files[0], position)}
    for file in files:
        for word in _present(file, position):
            spellings.get(key(word), {})[word] = None
    return [tuple(spellings[value]) for value in sorted(spellings)]


def _encoded(file: Samples, levels: dict[int, list[Level]], d: int) -> Samples:
    features, start, warnings = np.zeros((len(file.labels), d)), 0, []
    for position, column in enumerate(file.features.T):
        if position not in levels:
            features[:, start] = column
            start += 1
            continue
        place = {word: k for k, level in enumerate(levels[position]) for word in level}
        block, rows = features[:, start : start + len(levels[position])], np.flatnonzero(~np.isnan(column))
        places = np.array([place.get(word, -1) for word in file.levels[position]], np.intp)
        hot = places[column[rows].astype(np.intp)]
        block[np.isnan(column)] = np.nan
        block[rows[hot >= 0], hot[hot >= 0]] = 1
        if unseen := [word for word in _present(file, position) if word not in place]:
            warnings.append(
                f"In {file.path.name}, {file.called(position)} has values that training lacks "
                f"({listed(map(quoted, unseen))}), in {counted(int((hot < 0).sum()), 'row')}; "
                "there all of its features are 0."
            )
        start += block.shape[1]
    return replace(file, features=features, levels={}, warnings=(*file.warnings, *warnings))
