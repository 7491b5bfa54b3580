"""Parquet, a batch of rows at a time."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solvers.data.contents import Contents
from solvers.data.files import require_memory, require_modest_expansion
from solvers.data.numerals import Mark
from solvers.data.samples import called, quoted
from solvers.data.tables.sheet import Row, Sheet, engine, spelled

_BATCH_CELLS = 1 << 18


def read_parquet(contents: Contents, mark: Mark | None) -> Sheet:
    path = contents.path
    arrow, parquet = (engine(path, module, "parquet") for module in ("pyarrow", "pyarrow.parquet"))

    @contextmanager
    def intact() -> Iterator[None]:
        try:
            yield
        except (arrow.ArrowException, OSError, OverflowError, UnicodeError, json.JSONDecodeError) as error:
            cause = quoted(str(error))
            raise ValueError(f"{path} is cut short or corrupt ({cause}); get a fresh copy.") from error

    with intact():
        file = parquet.ParquetFile(arrow.BufferReader(contents.data))
        schema, names = file.schema_arrow, [name.strip() for name in file.schema_arrow.names]
        for column, kind in enumerate(schema.types):
            if arrow.types.is_nested(kind):
                raise ValueError(
                    f"{path}, {called(column + 1, names[column])}: its type is {quoted(str(kind))}; "
                    "save one number or word in each cell."
                )
        _require_modest(path, file.metadata)
        # pandas stores its index after the last column, where the label would be looked for.
        index = (schema.pandas_metadata or {}).get("index_columns", ())
        # As dictionaries, strings that repeat can be measured before they are written out.
        file = parquet.ParquetFile(arrow.BufferReader(contents.data), read_dictionary=range(len(names)))

    def rows() -> Iterator[Row]:
        done = expanded = 0
        with intact():
            for batch in file.iter_batches(max(256, _BATCH_CELLS // len(names)), use_threads=False):
                expanded += sum(_repeated_bytes(path, column) for column in batch.columns)
                _require_size(path, expanded)
                columns = ([spelled(value, mark) for value in _values(column)] for column in batch.columns)
                yield from enumerate(map(list, zip(*columns, strict=True)), done + 1)
                done += batch.num_rows

    return Sheet(
        path,
        len(names),
        names,
        rows,
        f"is a Parquet file of {len(names):,} columns",
        mark=".",
        unit="row",
        index=tuple(column for column, name in enumerate(schema.names) if name in index),
    )


def _require_modest(path: Path, metadata: Any) -> None:
    """The limits, checked on the file's own account of itself before any column is unpacked."""
    groups = [metadata.row_group(k) for k in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    if not (cells := rows * metadata.num_columns):
        raise ValueError(f"{path} holds no samples; check the file.")
    require_memory(8 * cells, f"{path}, of {rows:,} rows and {metadata.num_columns:,} columns,")
    # As text, a cell takes two characters at least.
    _require_size(path, max(2 * cells, sum(group.total_byte_size for group in groups)))


def _require_size(path: Path, expanded: int) -> None:
    require_modest_expansion(path, path.stat().st_size, expanded)
    require_memory(expanded, f"Reading {path}")


def _repeated_bytes(path: Path, column: Any) -> int:
    if not hasattr(column, "dictionary"):
        return int(column.nbytes) * (str(column.type).startswith("fixed_size"))
    lengths = engine(path, "pyarrow.compute", "parquet").binary_length(column.dictionary)
    return int(lengths.take(column.indices).sum().as_py() or 0)


def _values(column: Any) -> list[object]:
    if hasattr(column, "dictionary"):
        column = column.dictionary_decode()
    elif str(column.type).startswith("decimal"):
        return [None if value is None else float(value) for value in column.to_pylist()]
    elif str(column.type).startswith("timestamp"):  # Python's own dates hold no nanoseconds.
        column = column.cast("string")
    values: list[object] = column.to_pylist()
    return values
