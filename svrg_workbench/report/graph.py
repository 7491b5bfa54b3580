"""Lays out the dependencies among the paper's numbered statements, in columns from left to right."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import mean
from typing import Any

WIDTH, ROW_HEIGHT = 780, 34


@dataclass(frozen=True)
class Node:
    id: str
    verdict: str
    x: float
    y: float


@dataclass(frozen=True)
class Graph:
    nodes: list[Node]
    edges: list[tuple[Node, Node]]
    width: int
    height: float


def direct_uses(ledger: Sequence[Mapping[str, Any]], shown: Sequence[str]) -> dict[str, list[str]]:
    """What each shown statement rests on, through any hidden ones, less what a longer path implies."""
    original = {s["repaired"]["id"]: s["id"] for s in ledger if s["repaired"]}
    uses = {s["id"]: [original.get(id, id) for id in s["uses"]] for s in ledger}

    @cache
    def below(id: str) -> frozenset[str]:
        return frozenset(uses.get(id, ())).union(*map(below, uses.get(id, ())))

    def nearest(id: str) -> list[str]:
        reached = [other for other in shown if other in below(id)]
        return [other for other in reached if not any(other in below(between) for between in reached)]

    return {id: nearest(id) for id in shown}


def dependency_graph(ledger: Sequence[Mapping[str, Any]], shown: Sequence[Mapping[str, Any]]) -> Graph:
    verdicts = {s["id"]: s["printed"] for s in shown}
    uses = direct_uses(ledger, list(verdicts))

    @cache
    def depth(id: str) -> int:
        return max((depth(used) + 1 for used in uses[id]), default=0)

    columns = max(map(depth, uses)) + 1
    rows: dict[str, float] = {}
    for column in range(columns):
        members = [id for id in uses if depth(id) == column]
        wanted = {id: mean(rows[used] for used in uses[id]) if column else 0.0 for id in members}
        row = -1.0
        for id in sorted(members, key=wanted.__getitem__):
            rows[id] = row = max(wanted[id], row + 1)
    nodes = {
        id: Node(id, verdicts[id], (depth(id) + 0.5) * WIDTH / columns, (rows[id] + 0.5) * ROW_HEIGHT)
        for id in uses
    }
    edges = [(nodes[used], nodes[id]) for id in uses for used in uses[id]]
    return Graph(list(nodes.values()), edges, WIDTH, (max(rows.values()) + 1) * ROW_HEIGHT)
