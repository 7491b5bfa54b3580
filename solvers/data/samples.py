"""What the reader of one file hands on, before labels are mapped and train is matched with test."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from solvers.data.dataset import Features


@dataclass(frozen=True)
class Samples:
    path: Path
    features: Features
    labels: list[str]
    """As the file spells them, except that numbers have a decimal point and no separators."""
    where: Callable[[int], str]
    """The place of a sample's label, for messages."""
    notes: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()


def quoted(text: str) -> str:
    """A user's text in a message: short, and with its control characters spelled out."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(items: Iterable[str], most: int = 12) -> str:
    shown = list(islice(items, most + 1))
    return ", ".join(shown[:most] + ["…"] * (len(shown) > most))
