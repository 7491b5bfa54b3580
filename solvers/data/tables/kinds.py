"""Whether a column holds numbers, categories, or text that is neither."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from solvers.data.numerals import INFINITE, is_number
from solvers.data.samples import quoted

MAX_LEVELS = 100
"""A column with more different values than this is not encoded unless the user insists."""
_FEW_LEVELS = 10

_CURRENCY = r"(?:[$€£¥₹]|USD|EUR|GBP|CHF)"
# Encoded one-hot, these would silently lose their order and size.
_LOOKALIKES = {
    "dates or times": re.compile(
        r"(?:\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}|\d{1,2}:\d\d|\d{1,2}\.?[- ][^\W\d]{3,9}\.?[- ]\d{2,4}"
        r"|[^\W\d]{3,9}\.? \d{1,2}, \d{4})\b.*|\d{4}-\d\d-\d\dT.*"
    ),
    "numbers with a unit": re.compile(
        rf"[-+−(]?{_CURRENCY} ?[-+−]?[\d.,' ]+\)?|[-+−]?\d[\d.,' ]*(?:%|{_CURRENCY})"
        r"|[-+−]?\d+[.,]\d+ ?[^-\d]+"
    ),
    "numbers that cannot be read": re.compile(r"[-+−(=]?[.,\"']?\d[\d.,;:|'\"\s]*[-)]?"),
}


@dataclass
class Words:
    """The cells of one column that are neither numbers nor missing."""

    first: str
    line: int
    counts: Counter[str] = field(default_factory=Counter)


def _lookalike(word: str) -> str | None:
    """What a word is, if it stands for a quantity."""
    if is_number(word) or word.lower() in INFINITE:
        return "numbers that cannot be read"
    word = " ".join(word.split())
    return next((kind for kind, form in _LOOKALIKES.items() if form.fullmatch(word)), None)


def are_slips(words: Words, numbers: NDArray[np.float64]) -> bool:
    """Whether the words are mistakes in a column of numbers. `5more` beside 2, 3 and 4 is not: it repeats."""
    total, some = words.counts.total(), list(islice(words.counts, MAX_LEVELS))
    if 2 * sum(is_number(word) or word.lower() in INFINITE for word in some) > len(some):
        return True
    if 10 * len(numbers) < total:
        return False
    if any(map(_lookalike, some[:_FEW_LEVELS])) or (numbers != np.floor(numbers)).any():
        return True
    if len(some) > _FEW_LEVELS and 10 * total > len(numbers):  # Codes, of which some have no letter.
        return False
    rare = min(words.counts.values()) < max(5, (len(numbers) + total) / 20)
    return len(np.unique(numbers)) > _FEW_LEVELS or (rare and len(numbers) >= total)


def unfit(counts: Counter[str], declared: bool) -> str | None:
    """What a column of text holds, with these counts of its values, if that is not categories."""
    levels, cells, some = len(counts), counts.total(), list(islice(counts, MAX_LEVELS))
    if not declared and (words := [word for word in some if not is_number(word)]):
        kinds = list(map(_lookalike, words))
        if kind := Counter(kinds).most_common(1)[0][0]:
            return f"{kind}, such as {quoted(words[kinds.index(kind)])}"
    if levels > min(MAX_LEVELS, max(_FEW_LEVELS, cells / 2)) or levels == cells > 3:
        return (
            f"names or free text, such as {quoted(some[0])} ({levels:,} different values in {cells:,} cells)"
        )
    for word in some:
        if "\n" in word:
            return f"{quoted(word)}, which runs over several lines, as if its quote were not closed"
    return None
