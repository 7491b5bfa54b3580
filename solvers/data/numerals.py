"""Numbers as people and spreadsheets write them."""

import re
from typing import Literal

Mark = Literal[".", ","]

ABSENT = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "?"})
"""What is written, in any letter case, for a missing value."""
INFINITE = frozenset(sign + word for sign in ("", "+", "-") for word in ("inf", "infinity"))
MISSING = ABSENT | INFINITE
"""What stands where a number should, and is neither a number nor a name."""

_TRUTH = {"true": "1", "false": "0"}
_SPACERS = " '’\u00a0\u2009\u202f"


def _grammar(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}([{thousands}{_SPACERS}])\d{{3}}(?:\1\d{{3}})*|\d+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("−", "-", "," + _SPACERS),
    ",": str.maketrans("−,", "-.", "." + _SPACERS),
}


def plain(cell: str, mark: Mark = ".") -> str | None:
    """A number as `float` reads it, or None if `cell` is no number with this decimal mark.

    >>> plain("1.234,5", ","), plain("1,234.5"), plain("1,5"), plain("1_0")
    ('1234.5', '1234.5', None, None)
    """
    return cell.translate(_TO_PLAIN[mark]) if _GRAMMARS[mark].fullmatch(cell) else None


def feature(cell: str, mark: Mark) -> str | None:
    """Like `plain`, but TRUE and FALSE, which one-hot columns are saved as, are 1 and 0."""
    return plain(cell, mark) or _TRUTH.get(cell.lower())


def is_number(cell: str) -> bool:
    """Whether `cell` is a number with either decimal mark."""
    return bool(feature(cell, ".") or plain(cell, ","))
