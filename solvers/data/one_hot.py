"""Columns of text as features: one for each value that the training file has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.data.files import require_memory
from solvers.data.samples import Samples, counted, listed, quoted


def one_hot(files: Sequence[Samples]) -> list[Samples]:
    """A missing cell is NaN in all of its column's features. A value that training lacks is 0 in all."""
    train = files[0]
    if not train.levels:
        return list(files)
    levels = {position: sorted(_present(train, position)) for position in train.levels}
    origins = tuple(
        origin._replace(level=level)
        for position, origin in enumerate(train.origins)
        for level in levels.get(position, [None])
    )
    rows = sum(len(file.labels) for file in files)
    require_memory(8 * rows * len(origins), f"Encoding the text of {train.path} as {len(origins):,} features")
    notes = tuple(
        f"Encoded {train.called(position)} one-hot, as {counted(len(values), 'feature')}: "
        f"{listed(map(quoted, values))}."
        for position, values in levels.items()
    )
    first, *others = (replace(_encoded(file, levels, len(origins)), origins=origins) for file in files)
    alike = tuple(filter(None, (_lookalikes(train, position, values) for position, values in levels.items())))
    return [replace(first, notes=first.notes + notes, warnings=first.warnings + alike), *others]


def _present(file: Samples, position: int) -> list[str]:
    codes = file.features[:, position]
    return [file.levels[position][int(code)] for code in np.unique(codes[~np.isnan(codes)])]


def _lookalikes(train: Samples, position: int, values: list[str]) -> str | None:
    spelling: dict[str, str] = {}
    for value in values:
        if (other := spelling.setdefault(" ".join(value.casefold().split()), value)) != value:
            return (
                f"In {train.called(position)}, {quoted(other)} and {quoted(value)} are separate features; "
                "if they mean the same, spell them alike."
            )
    return None


def _encoded(file: Samples, levels: dict[int, list[str]], d: int) -> Samples:
    features, start, warnings = np.zeros((len(file.labels), d)), 0, []
    for position, column in enumerate(file.features.T):
        if position not in levels:
            features[:, start] = column
            start += 1
            continue
        place = {level: k for k, level in enumerate(levels[position])}
        block, rows = features[:, start : start + len(place)], np.flatnonzero(~np.isnan(column))
        places = np.array([place.get(level, -1) for level in file.levels[position]], np.intp)
        hot = places[column[rows].astype(np.intp)]
        block[np.isnan(column)] = np.nan
        block[rows[hot >= 0], hot[hot >= 0]] = 1
        if unseen := [level for level in _present(file, position) if level not in place]:
            warnings.append(
                f"In {file.path.name}, {file.called(position)} has values that training lacks "
                f"({listed(map(quoted, unseen))}), in {counted(int((hot < 0).sum()), 'row')}; "
                "there all of its features are 0."
            )
        start += len(place)
    return replace(file, features=features, levels={}, warnings=(*file.warnings, *warnings))
