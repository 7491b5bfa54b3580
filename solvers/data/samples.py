"""What the reader of one file hands on, before labels are mapped and train is matched with test."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from solvers.data.dataset import Features, Origin


@dataclass(frozen=True)
class Samples:
    path: Path
    features: Features
    labels: list[str]
    """As the file spells them, except that numbers have a decimal point and no separators."""
    where: Callable[[int], str]
    """The place of a sample's label, for messages."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    origins: tuple[Origin, ...] = ()
    label_origin: Origin | None = None
    first_index: int | None = None
    levels: Mapping[int, list[str]] = field(default_factory=dict)
    """The values of each column of text, by its position in `features`, which holds their numbers."""
    gaps: Mapping[int, str] = field(default_factory=dict)
    """The first missing cell of each feature that has one (it is NaN), and at -1 of the labels."""
    labels_are_classes: bool = False
    """The file says so, even if they are written as numbers."""
    vetted: frozenset[int] = frozenset()
    """The features that the user asked to keep, and needs no warning of."""

    def called(self, position: int) -> str:
        """A feature, or at -1 the label, in the file's own terms."""
        if origin := self.label_origin if position < 0 else self.origins and self.origins[position]:
            return called(origin.number, origin.name)
        if position < 0:
            return "the labels"
        return (
            f"feature {position + 1}" if self.first_index is None else f"index {position + self.first_index}"
        )


def called(number: int, name: str) -> str:
    return f"column {number}" + (f" ({quoted(name)})" if name else "")


def meaning(word: str) -> str:
    """What a word's spellings share. Letter case, spacing, Unicode's forms and a last full stop do not count.

    >>> meaning("New  York.") == meaning("ｎｅｗ york")
    True
    """
    return " ".join(unicodedata.normalize("NFKC", word).casefold().split()).removesuffix(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def quoted(text: str) -> str:
    """A user's text in a message: short, and with its control characters spelled out."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(items: Iterable[str], most: int = 12) -> str:
    shown = list(islice(items, most + 1))
    return ", ".join(shown[:most] + ["…"] * (len(shown) > most))
