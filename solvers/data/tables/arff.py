"""Weka's ARFF, dense or sparse.

SciPy's reader is not used: it takes no strings, no sparse rows and no letters beyond ASCII, and its errors
name no line.
"""

import re
from collections.abc import Iterator
from itertools import dropwhile, islice

from solvers.data.samples import called, listed, quoted
from solvers.data.tables.sheet import Row, Sheet, limited
from solvers.data.text import Text

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[,{{}}]|[^\s,{{}}]+")
_NUMERIC = ("numeric", "real", "integer")
_MISSING = "?"


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.lines(), 1):
        if (content := line.strip()) and not content.startswith("%"):
            yield number, content


def looks_like_arff(text: Text) -> bool:
    return any(re.match(r"@(relation|attribute)\s", line.lower()) for _, line in islice(_lines(text), 1))


def read_arff(text: Text) -> Sheet:
    arff = _Arff(text)
    is_text = {column: kind not in _NUMERIC for column, kind in enumerate(arff.kinds) if kind != "date"}
    description = f"is in ARFF format, with {len(arff.names):,} attributes"
    return Sheet(text.path, len(arff.names), arff.names, arff.rows, description, ".", is_text=is_text)


class _Arff:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.names: list[str] = []
        self.kinds: list[str] = []
        self.levels: dict[int, dict[str, None]] = {}
        for number, line in _lines(text):
            if line.lower().startswith("@data"):
                self.data_line = number
                break
            # KEEL's files add the last two.
            if not line.lower().startswith(("@relation", "@input", "@output")):
                self._declare(number, line)
        else:
            raise ValueError(f"{text.path} has no line @data, so it is cut short; get a fresh copy.")
        if not self.names or next(self.rows(), None) is None:
            raise ValueError(f"{text.path} has no attributes or no samples; add them.")

    def _declare(self, number: int, line: str) -> None:
        if not (match := _ATTRIBUTE.fullmatch(line)):
            raise self._fault(number, f"{quoted(line)} is neither @attribute NAME TYPE nor @data")
        name, kind = _unquoted(match[1]), re.split(r"[\s\[%]", match[2].lower())[0]
        if kind.startswith("{"):
            kind = "nominal"
            self.levels[len(self.names)] = dict.fromkeys(_cells(self._braced(number, _tokens(match[2]))))
        elif kind not in (*_NUMERIC, "string", "date"):
            raise self._fault(number, f"the type of {quoted(name)} is not numeric, nominal, string or date")
        self.names.append(name)
        self.kinds.append(kind)

    def rows(self) -> Iterator[Row]:
        lines = dropwhile(lambda line: line[0] <= self.data_line, _lines(self.text))
        return limited(self.text.path, ((number, self._row(number, line)) for number, line in lines), 8)

    def _row(self, number: int, line: str) -> list[str]:
        if line.startswith("{"):
            cells = self._sparse_row(number, self._braced(number, _tokens(line)))
        elif not re.search(r"""['"%{\s]""", line):
            cells = line.split(",")
        elif "{" in (tokens := _tokens(line)):
            raise self._fault(number, "the sample has a weight, and weights are not read")
        else:
            cells = _cells(tokens)
        for column, levels in self.levels.items():
            if column < len(cells) and cells[column] not in levels and cells[column] not in (_MISSING, ""):
                raise ValueError(
                    f"{self.text.path}, line {number}, {called(column + 1, self.names[column])}: "
                    f"{quoted(cells[column])} is not among the declared values "
                    f"({listed(map(quoted, levels))}); mend it, or declare it."
                )
        return cells

    def _sparse_row(self, number: int, tokens: list[str]) -> list[str]:
        """What a sparse row leaves out is 0, or the first of a nominal attribute's values."""
        cells = ["0"] * len(self.names)
        for column, levels in self.levels.items():
            cells[column] = next(iter(levels), _MISSING)
        parts = [token for token in tokens if token != ","]
        columns = [int(part) for part in parts[::2] if re.fullmatch(r"[0-9]{1,9}", part)]
        if 2 * len(set(columns)) != len(parts) or max(columns, default=0) >= len(cells):
            raise self._fault(
                number, f"each entry needs its own index from 0 to {len(cells) - 1}, and a value"
            )
        for column, value in zip(columns, parts[1::2], strict=True):
            cells[column] = _unquoted(value)
        return cells

    def _braced(self, number: int, tokens: list[str]) -> list[str]:
        if tokens[-1] != "}" or "}" in tokens[:-1]:
            raise self._fault(number, "the line must end with its one closing brace")
        return tokens[1:-1]

    def _fault(self, number: int, cause: str) -> ValueError:
        return ValueError(f"{self.text.path}, line {number}: {cause}; mend it.")


def _tokens(line: str) -> list[str]:
    return [token for token in _TOKEN.findall(line) if not token.startswith("%")]


def _cells(tokens: list[str]) -> list[str]:
    """Commas part the cells if there are any, and otherwise spaces do."""
    if "," not in tokens:
        return list(map(_unquoted, tokens))
    cells: list[list[str]] = [[]]
    for token in tokens:
        if token == ",":
            cells.append([])
        else:
            cells[-1].append(_unquoted(token))
    return list(map(" ".join, cells))


def _unquoted(token: str) -> str:
    if len(token) > 1 and token[0] == token[-1] and token[0] in "'\"":
        return re.sub(r"\\(.)", r"\1", token[1:-1]).strip()
    return token
