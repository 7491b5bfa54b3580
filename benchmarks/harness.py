"""Time our solvers and their peers on the same work, and hold the ratios against their targets."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.checks import Array

Work = Callable[[], Array]
"""Does the work once, and returns the final iterate."""

ROUNDS = 5


@dataclass(frozen=True)
class Peer:
    name: str
    run: Work
    target: float | None = None
    """The least speed-up over this peer. Below 1, the peer is a limit that we must come near."""
    tolerance: float | None = None
    """Its iterate's distance from ours, over the distance moved. None if it draws its own indices."""


@dataclass(frozen=True)
class Comparison:
    work: str
    ours: Work
    peers: Sequence[Peer]
    start: Array | float = 0.0


class Row(NamedTuple):
    """A line of a table. `met` is None where there is no target."""

    cells: tuple[str, ...]
    met: bool | None

    def __str__(self) -> str:
        return line([*self.cells, {True: "met", False: "**not met**", None: ""}[self.met]])


def line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def best_times(works: Sequence[Work]) -> list[float]:
    """The least CPU time of each. They take turns, so that a slow spell of the machine falls on all alike."""
    times = np.empty((ROUNDS, len(works)))
    for turn, k in np.ndindex(times.shape):
        before = time.process_time()
        works[k]()
        times[turn, k] = time.process_time() - before
    return list(times.min(axis=0))


def warm_up(comparison: Comparison) -> None:
    """Run everything once, to compile it and to see that the peers compute what we do."""
    ours = comparison.ours()
    for peer in comparison.peers:
        theirs = peer.run()
        if peer.tolerance is not None:
            gap = np.linalg.norm(theirs - ours) / np.linalg.norm(ours - comparison.start)
            if not gap <= peer.tolerance:
                raise RuntimeError(f"{comparison.work}: the iterate of {peer.name} is off ours by {gap:.2g}.")


SPEED_HEADER = ("Work", "Ours", "Peer", "Its time", "Ours is", "Target", "")


def speed_rows(comparisons: Iterable[Comparison]) -> Iterator[Row]:
    for comparison in comparisons:
        warm_up(comparison)
        ours, *others = best_times([comparison.ours, *(peer.run for peer in comparison.peers)])
        heading = comparison.work, f"{ours:.3f} s"
        for peer, theirs in zip(comparison.peers, others, strict=True):
            yield _judge((*heading, peer.name, f"{theirs:.3f} s"), theirs / ours, peer.target)
            heading = "", ""


def _judge(cells: tuple[str, ...], ratio: float, target: float | None) -> Row:
    measured = f"{ratio:.2f}x faster" if ratio >= 1 else f"{1 / ratio:.2f}x slower"
    if target is None:
        return Row((*cells, measured, ""), None)
    wanted = f"{target:g}x" if target >= 1 else f"within {1 / target:g}x"
    return Row((*cells, measured, wanted), bool(ratio >= target))
