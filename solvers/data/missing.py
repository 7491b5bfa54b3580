"""Missing cells: refused, dropped with their rows, or filled with the training mean."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from solvers.data.numerals import ABSENT
from solvers.data.samples import Samples, counted

Missing = Literal["drop", "mean"]


def _is_gap(file: Samples, position: int) -> NDArray[np.bool_]:
    if position < 0:
        return np.array([label.lower() in ABSENT for label in file.labels])
    gap: NDArray[np.bool_] = np.isnan(file.features[:, position])
    return gap


def _inventory(file: Samples, positions: Sequence[int]) -> str:
    """Every one of these columns, with the number of its missing cells."""
    ordered = sorted(positions, key=lambda position: (position < 0, position))
    return ", ".join(f"{int(_is_gap(file, k).sum()):,} in {file.called(k)}" for k in ordered)


def gaps_refusal(files: Sequence[Samples]) -> str:
    gapped = [file for file in files if file.gaps]
    inventories = (f"of {file.path.name}: {_inventory(file, list(file.gaps))}" for file in gapped)
    return (
        f"{next(iter(gapped[0].gaps.values()))}. Missing cells {'; '.join(inventories)}. Fill them in, "
        "or give --missing drop to leave their rows out, or --missing mean to take each column's mean."
    )


def usable_rows(files: Sequence[Samples], missing: Missing | None) -> list[Samples]:
    """Without the rows that `missing` gives up. A missing label is never made up."""
    if missing is None and any(file.gaps for file in files):
        raise ValueError(gaps_refusal(files))
    files = [_without(file, [k for k in file.gaps if k < 0 or missing == "drop"]) for file in files]
    if empty := [files[0].called(k) for k in sorted(files[0].gaps) if _is_gap(files[0], k).all()]:
        raise ValueError(
            f"{files[0].path} has no value to take the mean of in {', '.join(empty)}; leave such columns out"
            f"{' with --drop' * bool(files[0].origins)}."
        )
    return [_announcing_means(file) for file in files]


def _without(file: Samples, positions: list[int]) -> Samples:
    if not positions:
        return file
    lost, inventory = np.zeros(len(file.labels), bool), _inventory(file, positions)
    for position in positions:
        lost |= _is_gap(file, position)
    if not (kept := np.flatnonzero(~lost)).size:
        raise ValueError(
            f"Every row of {file.path} has a missing cell: {inventory}. Leave out the emptiest columns with "
            "--drop, or give --missing mean."
        )
    note = f"Dropped {int(lost.sum()):,} of the {len(lost):,} rows of {file.path.name}, for missing cells: "
    features, where = file.features[kept], file.where
    return replace(
        file,
        features=features,
        labels=[file.labels[row] for row in kept],
        where=lambda row: where(kept[row]),
        notes=(*file.notes, f"{note}{inventory}."),
        gaps={k: gap for k, gap in file.gaps.items() if k >= 0 and np.isnan(features[:, k]).any()},
    )


def _announcing_means(file: Samples) -> Samples:
    if not file.gaps:
        return file
    cells = counted(sum(int(_is_gap(file, position).sum()) for position in file.gaps), "missing cell")
    note = f"Filled {cells} of {file.path.name} with the training mean: {_inventory(file, list(file.gaps))}."
    if file.gaps.keys() & file.levels.keys():
        note += " For text, that is each value's share of the column."
    return replace(file, notes=(*file.notes, note))


def fill_with_means(files: Sequence[Samples]) -> NDArray[np.float64]:
    """Replace each NaN, in place, by its feature's mean in the training file. Return all the means."""
    with np.errstate(over="ignore", invalid="ignore"):  # Huge numbers are refused later, by their size.
        means: NDArray[np.float64] = np.nanmean(files[0].features, axis=0, dtype=np.float64)
    for file in files:
        if file.gaps:
            np.copyto(file.features, means, where=np.isnan(file.features))
    return means
