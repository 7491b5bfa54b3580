"""LIBSVM: `label index:value index:value ... # comment`, kept sparse.

scikit-learn's reader is not used: it takes no words as labels, and its errors name no line.
"""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from solvers.data.files import require_memory
from solvers.data.samples import Samples, quoted
from solvers.data.text import Text

# Each text matches in one way only, so a bad line fails in linear time. Possessive quantifiers would say the
# same, but Python 3.11.2 gets them wrong.
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_ENTRY = re.compile(rf"\d{{1,18}}:{_NUMBER}", re.ASCII)
_LINE = re.compile(rf"([^\s:,]+)(?:\s+qid:\d+)?((?:\s+{_ENTRY.pattern})*)", re.ASCII)
_BYTES_PER_COLUMN = 8 * 8
"""A solver keeps about eight vectors of float64."""


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.lines(), 1):
        if content := line.partition("#")[0].replace("\u00a0", " ").strip():
            yield number, content


def looks_like_libsvm(text: Text) -> bool:
    lines = [line for _, line in islice(_lines(text), 100) if re.search(r"[\s,;|]", line)]
    return 2 * sum(bool(re.search(r"\s\d+:[^\s:,;]+(\s|$)", line)) for line in lines) > len(lines)


def read_libsvm(texts: Sequence[Text]) -> list[Samples]:
    """The files in the same columns: one index base and one width are decided for them all."""
    from scipy.sparse import csr_matrix  # Slow to import, and dense data does without it.

    files = [_Entries(text) for text in texts]
    indices = [file.indices for file in files if file.indices.size]
    if not indices:
        raise ValueError(f"{texts[0].path} has labels but no feature; add some as index:value.")
    base = 0 if min(part.min() for part in indices) == 0 else 1
    d = int(max(part.max() for part in indices)) + 1 - base
    note = f"The data are in LIBSVM format, with indices from {base}, and are kept sparse."
    samples = []
    for file in files:
        features = csr_matrix((file.values, file.indices - base, file.starts), shape=(len(file.labels), d))
        if not features.has_canonical_format:
            file.refuse_repeats()
            features.sort_indices()
        features.eliminate_zeros()
        samples.append(Samples(file.path, features, file.labels, file.label_at, (note,), first_index=base))
    return samples


class _Entries:
    """The entries of one file, laid out as in CSR."""

    def __init__(self, text: Text) -> None:
        self.path = text.path
        self.labels: list[str] = []
        self.lines: list[int] = []
        indices, values, starts = array("q"), array("d"), [0]
        for number, line in _lines(text):
            if not (match := _LINE.fullmatch(line)):
                raise self._fault(number, line)
            parts = match[2].replace(":", " ").split()
            indices.extend(map(int, parts[::2]))
            values.extend(map(float, parts[1::2]))
            starts.append(len(indices))
            self.labels.append(match[1])
            self.lines.append(number)
        if not self.labels:
            raise ValueError(f"{self.path} holds no samples; check the file.")
        self.indices: NDArray[np.int64] = np.frombuffer(indices, np.int64)
        self.values, self.starts = np.frombuffer(values), np.array(starts)
        for entry in np.flatnonzero(np.isinf(self.values))[:1]:
            raise ValueError(f"{self._entry_at(entry)}: the number is too large; mend it.")
        if self.indices.size:
            widest = self.indices.argmax()
            size = int(self.indices[widest]) * _BYTES_PER_COLUMN
            require_memory(size, f"{self._entry_at(widest)}: so large an index")

    def label_at(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}, column 1"

    def _entry_at(self, entry: np.intp) -> str:
        row = int(np.searchsorted(self.starts, entry, side="right")) - 1
        return f"{self.path}, line {self.lines[row]}, column {entry - self.starts[row] + 2}" + (
            f" (index {self.indices[entry]})"
        )

    def refuse_repeats(self) -> None:
        rows = np.repeat(np.arange(len(self.labels)), np.diff(self.starts))
        order = np.lexsort((self.indices, rows))
        repeated = (np.diff(rows[order]) == 0) & (np.diff(self.indices[order]) == 0)
        for entry in order[1:][repeated][:1]:
            raise ValueError(f"{self._entry_at(entry)}: this line has the index twice; keep one.")

    def _fault(self, number: int, line: str) -> ValueError:
        where = f"{self.path}, line {number}"
        label, *entries = line.split()
        if ":" in label or "," in label:
            return ValueError(f"{where}, column 1: {quoted(label)} is not a label; start with exactly one.")
        for column, entry in enumerate(entries, 2):
            if not _ENTRY.fullmatch(entry) and not (column == 2 and re.fullmatch(r"qid:[0-9]+", entry)):
                return ValueError(
                    f"{where}, column {column}: {quoted(entry)} is not an index and a finite number; "
                    "write it like 3:0.5."
                )
        return ValueError(f"{where}: something other than spaces separates the entries; use spaces.")
