"""How the time and the memory of reading a file grow with its rows, in each format."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, best_times
from solvers.checks import Array
from solvers.data import load

ROWS = 3000
NUMBERS = [f"x{k}" for k in range(8)]
MOST = 13


def _table(n: int) -> pd.DataFrame:
    """A row counter, numbers of which some are missing, a column of text, and a label."""
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.normal(size=(n, len(NUMBERS))).round(4), columns=NUMBERS)
    table.insert(0, "row", range(1, n + 1))
    table["x0"] = table["x0"].mask(random.random(n) < 0.1)
    return table.assign(port=random.choice(list("abcde"), n), label=random.choice(["no", "yes"], n))


def _arff(table: pd.DataFrame, path: Path) -> None:
    numeric = "".join(f"@attribute {name} numeric\n" for name in ("row", *NUMBERS))
    header = f"@relation made\n{numeric}@attribute port {{a,b,c,d,e}}\n@attribute label {{no,yes}}\n@data\n"
    path.write_text(header + table.to_csv(index=False, header=False, na_rep="?"))


def _libsvm(table: pd.DataFrame, path: Path) -> None:
    entries = (
        " ".join(f"{k}:{v}" for k, v in enumerate(row, 1)) for row in table[NUMBERS].fillna(0).to_numpy()
    )
    path.write_text("".join(f"{label} {line}\n" for label, line in zip(table["label"], entries, strict=True)))


# Each with its suffix, its writer and the package that reads it.
FORMATS: dict[str, tuple[str, Callable[[pd.DataFrame, Path], object], str]] = {
    "CSV": ("csv", lambda table, path: table.to_csv(path, index=False), "csv"),
    "zipped CSV": ("csv.zip", lambda table, path: table.to_csv(path, index=False), "zipfile"),
    "ARFF": ("arff", _arff, "re"),
    "LIBSVM": ("svm", _libsvm, "re"),
    "Excel": ("xlsx", lambda table, path: table.to_excel(path, index=False), "openpyxl"),
    "Parquet": ("parquet", lambda table, path: table.to_parquet(path), "pyarrow"),
}


def rows() -> Iterator[Row]:
    for name, (suffix, write, package) in FORMATS.items():
        what = f"Reading {name}, {10 * ROWS:,} rows against {ROWS:,}"
        if not find_spec(package):
            yield Row((what, f"not run: needs {package}", ""), None)
            continue
        with tempfile.TemporaryDirectory() as folder:
            small, large = (Path(folder, f"{size}.{suffix}") for size in ("small", "large"))
            write(_table(ROWS), small)
            write(_table(10 * ROWS), large)
            time, memory = _growth(small, large)
        cells = what, f"{time:.1f}x the time, {memory:.1f}x the memory", f"at most {MOST}x"
        yield Row(cells, max(time, memory) <= MOST)


def _read(path: Path) -> Array:
    return load(path, missing="mean").train.labels


def _growth(small: Path, large: Path) -> tuple[float, float]:
    _read(small)
    ten_small, one_large = best_times([lambda: [_read(small) for _ in range(10)][-1], lambda: _read(large)])
    return 10 * one_large / ten_small, _peak(large) / _peak(small)


def _peak(path: Path) -> int:
    """The most that Python and NumPy held at once. Arrow's own buffers are not seen."""
    tracemalloc.start()
    try:
        _read(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
