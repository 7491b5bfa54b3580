"""`load`: one door for the named sets and for users' files."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from solvers.data import idx
from solvers.data.catalog import NAMES, usual_name
from solvers.data.dataset import Dataset, Split
from solvers.data.labels import map_labels
from solvers.data.libsvm import looks_like_libsvm, read_libsvm
from solvers.data.named import copies, verified_copy
from solvers.data.npz import read_npz
from solvers.data.numerals import Mark
from solvers.data.samples import Samples, listed, quoted
from solvers.data.table import Table, TableOptions
from solvers.data.text import Text, read_text

StrPath = str | os.PathLike[str]

_OTHER_FORMATS = {
    r"idx\d-ubyte(\.gz|\.bz2|\.xz)?$": "is one file of an IDX set; give the folder that holds it",
    r"\.npy$": "is a single array; save features and labels with numpy.savez(file, X=..., y=...)",
    r"\.(pkl|pickle|pth?|joblib)$": "is a pickle, and no file is unpickled; save the data as CSV or .npz",
    r"\.(jsonl?|parquet|feather|mat|h5|hdf5)$": "is in a format that is not read; save it as CSV or .npz",
}


def load(
    source: StrPath,
    *,
    test: StrPath | None = None,
    folder: StrPath | None = None,
    regression: bool | None = None,
    label: str | None = None,
    drop: Sequence[str] = (),
    header: bool | None = None,
    decimal: Mark | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read a named set, a folder of IDX files, or a CSV, TSV, LIBSVM or .npz file. Never downloads.

    `test` is a file of test samples, and `folder` is where to look for a named set. `regression` says whether
    numeric labels are targets or classes, and is inferred if None. The rest is for tables that do not speak
    for themselves: the columns to take as `label` and to `drop`, by name or by number from 1, whether there
    is a `header`, the `decimal` mark and the `encoding`. The result's `notes` tell every choice made.

    >>> digits = load("mnist-5k")
    >>> digits.n, digits.d, len(digits.classes)
    (4000, 784, 10)
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}.")
    dropped = (drop,) if isinstance(drop, str) else tuple(map(str, drop))
    options = TableOptions(None if label is None else str(label), dropped, header, decimal)
    path = Path(source).expanduser()
    if isinstance(source, str) and not path.exists():  # A folder MNIST may hold the user's own digits.
        source = usual_name(source)
    if source in NAMES or path.is_dir():
        _refuse_table_options(source, options)
        if test is not None:
            raise ValueError(f"{source} brings its own test set or none; leave out --test.")
        if source in NAMES:
            return verified_copy(str(source), None if folder is None else Path(folder)).read()
        name = f"{path.resolve().name} (own IDX data)"
        return _published(path) or _dataset(name, _idx(path), bool(regression))
    paths = [path] if test is None else [path, Path(test).expanduser()]
    for one in paths:
        if not one.is_file():
            names = f", nor one of {', '.join(NAMES)}" * (one is path)
            raise FileNotFoundError(f"{one} is not a file{names}; check the spelling.")
        for pattern, remedy in _OTHER_FORMATS.items():
            if re.search(pattern, one.name, re.IGNORECASE):
                raise ValueError(f"{one} {remedy}.")
    return _dataset(path.name, _files(paths, options, encoding), regression)


def _published(folder: Path) -> Dataset | None:
    """The named set that a folder holds, if its checksums say that it holds one."""
    for copy in (copy for name in NAMES for copy in copies(name, folder)):
        if copy.folder in (folder, folder / "raw"):
            try:
                copy.check()
            except ValueError:
                if idx.FILES[0] not in copy.layout.checksums:  # Only IDX can be the user's own.
                    raise
            else:
                return copy.read()
    return None


def _idx(folder: Path) -> list[Samples]:
    def samples(images: Path, labels: Path) -> Samples:
        split = idx.read_split(images, labels)
        note = "These IDX files match no known checksum, so they are your own; pixels were scaled to [0, 1]."
        words = list(map(str, split.labels.tolist()))
        return Samples(images, split.features, words, lambda row: f"{labels}, label {row + 1}", (note,))

    return [samples(*pair) for pair in idx.split_files(folder)]


def _files(paths: list[Path], options: TableOptions, encoding: str | None) -> list[Samples]:
    """Samples to train on, then any to test on. The content tells the format, unless the name says table."""
    unlike = ValueError(f"{paths[0]} and {paths[-1]} are in different formats; save them alike.")
    if _is_zip(paths[0]) != _is_zip(paths[-1]):
        raise unlike
    if _is_zip(paths[0]):
        _refuse_table_options(paths[0], options)
        return (
            read_npz(paths[0])
            if len(paths) == 1
            else [read_npz(paths[0])[0], *read_npz(paths[1], as_test=True)]
        )
    texts = [read_text(path, encoding) for path in paths]
    if _is_libsvm(texts[0]):
        if _named_as_table(paths[-1]):
            raise unlike
        _refuse_table_options(paths[0], options)
        files = read_libsvm(texts)
    elif _is_libsvm(texts[-1]):
        raise unlike
    else:
        train, *tests = (Table(text, options) for text in texts)
        files = [train.read(), *(table.read(train) for table in tests)]
    return [replace(file, notes=text.notes + file.notes) for file, text in zip(files, texts, strict=True)]


def _named_as_table(path: Path) -> bool:
    return bool({".csv", ".tsv"} & set(map(str.lower, path.suffixes[-2:])))


def _is_libsvm(text: Text) -> bool:
    return not _named_as_table(text.path) and looks_like_libsvm(text)


def _is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")


def _refuse_table_options(source: StrPath, options: TableOptions) -> None:
    if options != TableOptions():
        raise ValueError(f"{source} is not a table; leave out --label, --drop, --header and --decimal.")


def _dataset(name: str, files: list[Samples], regression: bool | None) -> Dataset:
    files = [files[0], *(_in_columns_of(files[0], test) for test in files[1:])]
    labels = map_labels(files, regression)
    train, *test = (Split(file.features, y) for file, y in zip(files, labels.arrays, strict=True))
    notes = (*dict.fromkeys(note for file in files for note in file.notes), labels.note)
    return Dataset(name, train, test[0] if test else None, labels.classes, notes, columns=files[0].columns)


def _in_columns_of(train: Samples, test: Samples) -> Samples:
    """The test samples with their columns in the training file's order."""
    ours, theirs = ([name.casefold() for name in file.columns] for file in (train, test))
    if ours and theirs and ours != theirs:
        if sorted(ours) != sorted(theirs) or len(set(ours)) < len(ours):
            odd = listed(map(quoted, sorted(set(ours) ^ set(theirs)))) or "names that repeat"
            raise ValueError(
                f"{train.path} and {test.path} differ in their columns ({odd}); name them alike."
            )
        position = {name: column for column, name in enumerate(theirs)}
        return replace(test, features=np.take(test.features, [position[name] for name in ours], axis=1))
    if train.features.shape[1] != test.features.shape[1]:
        raise ValueError(
            f"The test samples in {test.path} have {test.features.shape[1]:,} features and the training "
            f"samples in {train.path} have {train.features.shape[1]:,}; give both the same columns."
        )
    return test
