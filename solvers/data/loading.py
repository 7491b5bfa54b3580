"""`load`: one door for the named sets and for users' files."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from solvers.data import idx
from solvers.data.catalog import NAMES, usual_name
from solvers.data.contents import Contents, is_npz, read_contents
from solvers.data.dataset import Dataset, Preparation, Split
from solvers.data.identifiers import identifier_warnings
from solvers.data.labels import map_labels
from solvers.data.libsvm import looks_like_libsvm, read_libsvm
from solvers.data.missing import Missing, fill_with_means, usable_rows
from solvers.data.named import copies, verified_copy
from solvers.data.npz import read_npz
from solvers.data.numerals import Mark
from solvers.data.one_hot import one_hot
from solvers.data.samples import Samples
from solvers.data.tables.arff import looks_like_arff, read_arff
from solvers.data.tables.delimited import read_delimited
from solvers.data.tables.excel import read_excel
from solvers.data.tables.parquet import read_parquet
from solvers.data.tables.reading import read_tables
from solvers.data.tables.sheet import Sheet, TableOptions
from solvers.data.text import Text, decoded

StrPath = str | os.PathLike[str]

_OTHER_FORMATS = {
    r"idx\d-ubyte(\.gz|\.bz2|\.xz)?$": "is one file of an IDX set; give the folder that holds it",
    r"\.npy$": "is a single array; save features and labels with numpy.savez(file, X=..., y=...)",
    r"\.(pkl|pickle|pth?|joblib)$": "is a pickle, and no file is unpickled; save the data as CSV or .npz",
    r"\.(jsonl?|feather|mat|h5|hdf5)$": "is in a format that is not read; save it as CSV or .npz",
}


def load(
    source: StrPath,
    *,
    test: StrPath | None = None,
    folder: StrPath | None = None,
    regression: bool | None = None,
    label: str | None = None,
    drop: Sequence[str] = (),
    keep: Sequence[str] = (),
    missing: Missing | None = None,
    header: bool | None = None,
    decimal: Mark | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read a named set, a folder of IDX files, a LIBSVM or .npz file, or a table. Never downloads.

    A table is CSV, TSV, ARFF, Excel or Parquet, and may be in a zip. Its columns of text are encoded one-hot.
    `test` is a file of test samples, and `folder` is where to look for a named set. `regression` says whether
    numeric labels are targets or classes, and is inferred if None. Missing cells are refused, unless
    `missing` is "drop", which leaves their rows out, or "mean", which fills in the training mean.

    The rest is for tables that do not speak for themselves: the columns to take as `label`, to `drop`, and to
    `keep` although they look like an index or like names, by name or by number from 1; whether there is a
    `header`; the `decimal` mark and the `encoding`. The result's `notes` tell every choice made, and its
    `warnings` what may be a mistake in the file.

    >>> digits = load("mnist-5k")
    >>> digits.n, digits.d, len(digits.classes)
    (4000, 784, 10)
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}.")
    if missing not in (None, "drop", "mean"):
        raise ValueError(f"missing must be 'drop' or 'mean', not {missing!r}.")
    options = TableOptions(
        None if label is None else str(label), _columns(drop), _columns(keep), header, decimal
    )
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
        return _published(path) or _dataset(name, _idx(path), bool(regression), None)
    paths = [path] if test is None else [path, Path(test).expanduser()]
    for one in paths:
        if not one.is_file():
            names = f", nor one of {', '.join(NAMES)}" * (one is path)
            raise FileNotFoundError(f"{one} is not a file{names}; check the spelling.")
        for pattern, remedy in _OTHER_FORMATS.items():
            if re.search(pattern, one.name, re.IGNORECASE):
                raise ValueError(f"{one} {remedy}.")
    return _dataset(path.name, _files(paths, options, encoding, missing), regression, missing)


def _columns(given: Sequence[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(map(str, given))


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


def _files(
    paths: list[Path], options: TableOptions, encoding: str | None, missing: Missing | None
) -> list[Samples]:
    """Samples to train on, then any to test on. The content tells the format, unless the name says table."""
    unlike = ValueError(f"{paths[0]} and {paths[-1]} are in different formats; save them alike.")
    if all(map(is_npz, paths)):
        _refuse_table_options(paths[0], options)
        return (
            read_npz(paths[0])
            if len(paths) == 1
            else [read_npz(paths[0])[0], *read_npz(paths[1], as_test=True)]
        )
    contents = [read_contents(path) for path in paths if not is_npz(path)]
    if len(contents) < len(paths):
        raise unlike
    texts = [decoded(one.path, one.data, encoding) if one.kind == "text" else None for one in contents]
    libsvm = [
        text is not None and _may_be_libsvm(one, text) for one, text in zip(contents, texts, strict=True)
    ]
    if libsvm[0] and texts[-1] and not _named_as_table(contents[-1]):
        _refuse_table_options(paths[0], options)
        files = read_libsvm([text for text in texts if text])
    elif any(libsvm):
        raise unlike
    else:
        sheets = [_sheet(one, text, options) for one, text in zip(contents, texts, strict=True)]
        files = read_tables(sheets, options, missing)
    return [
        replace(file, notes=one.notes + (text.notes if text else ()) + file.notes)
        for file, one, text in zip(files, contents, texts, strict=True)
    ]


def _named_as_table(contents: Contents) -> bool:
    return bool({".csv", ".tsv"} & set(map(str.lower, PurePath(contents.name).suffixes[-2:])))


def _may_be_libsvm(contents: Contents, text: Text) -> bool:
    return not _named_as_table(contents) and not looks_like_arff(text) and looks_like_libsvm(text)


def _sheet(contents: Contents, text: Text | None, options: TableOptions) -> Sheet:
    if text and not looks_like_arff(text):
        return read_delimited(text, options)
    if contents.kind == "excel":
        return read_excel(contents, options)
    if options.header is False or (text and options.decimal == ","):
        raise ValueError(
            f"{contents.path} settles its names and numbers; leave out --no-header and --decimal."
        )
    return read_arff(text) if text else read_parquet(contents, options.decimal)


def _refuse_table_options(source: StrPath, options: TableOptions) -> None:
    if options != TableOptions():
        raise ValueError(
            f"{source} is not a table; leave out --label, --drop, --keep, --header and --decimal."
        )


def _dataset(name: str, files: list[Samples], regression: bool | None, missing: Missing | None) -> Dataset:
    _require_same_width(files[0], files[-1])
    files = usable_rows(files, missing)
    identifiers = identifier_warnings(files[0])
    files = one_hot(files)
    origins, first_index = files[0].origins, files[0].first_index
    # Sparse data has no cell to miss.
    fill = fill_with_means(files) if missing == "mean" and first_index is None else None
    labels = map_labels(files, regression)
    train, *test = (Split(file.features, y) for file, y in zip(files, labels.arrays, strict=True))
    return Dataset(
        name,
        train,
        test[0] if test else None,
        labels.classes,
        (*dict.fromkeys(note for file in files for note in file.notes), labels.note),
        columns=tuple(origin.feature_name for origin in origins) if any(o.name for o in origins) else (),
        warnings=(*identifiers, *(warning for file in files for warning in file.warnings)),
        preparation=Preparation(origins, first_index, fill),
    )


def _require_same_width(train: Samples, test: Samples) -> None:
    if train.features.shape[1] != test.features.shape[1]:
        raise ValueError(
            f"The test samples in {test.path} have {test.features.shape[1]:,} features and the training "
            f"samples in {train.path} have {train.features.shape[1]:,}; give both the same columns."
        )
