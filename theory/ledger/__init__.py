"""Each Statement at the top level of a file in `theory/paper` or `theory/beyond`, alone or in a list."""

import re
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from types import ModuleType
from typing import Literal

from theory import beyond, paper
from theory.verdicts.statement import Statement

Group = Literal["statements", "table1", "beyond", "supporting"]

# The order of the rows. A file that is not named here follows those of its folder that are.
_ORDER = """
    paper.sgd paper.lemmas paper.lyapunov paper.recursion paper.nonconvex paper.tuned paper.dominated
    paper.convex paper.msvrg paper.complexity.table paper.complexity.cost paper.complexity.sgd
    paper.complexity.gradient_descent paper.complexity.nonconvex paper.complexity.dominated
    paper.complexity.convex paper.complexity.msvrg beyond.sharper beyond.restarts beyond.best_constants
    beyond.divergence beyond.true_cost.weights beyond.true_cost.rate beyond.true_cost.upper
    beyond.true_cost.family beyond.true_cost.drift beyond.true_cost.budget beyond.true_cost.lower
    beyond.later.loopless beyond.later.saga beyond.later.recursive
"""
_KINDS = ["theorem", "corollary", "lemma"]


@cache
def ledger() -> dict[Group, tuple[Statement, ...]]:
    """The paper's numbered statements, Table 1, results beyond the paper, and the steps between."""
    files: dict[Statement, str] = {}
    for file in [*_files(paper), *_files(beyond)]:
        for statement in statements_in(import_module(file)):
            files.setdefault(statement, file)
    repairs = {statement.repair for statement in files}
    groups: dict[Group, list[Statement]] = {"statements": [], "table1": [], "beyond": [], "supporting": []}
    for statement, file in files.items():
        if statement not in repairs:
            groups[_group(statement.id, file)].append(statement)
    groups["statements"].sort(key=lambda s: (_KINDS.index(s.id.split("-")[0]), int(s.id.split("-")[1])))
    return {group: tuple(members) for group, members in groups.items()}


def statements_in(module: ModuleType) -> Iterator[Statement]:
    """The statements at a module's top level, alone or in a list."""
    for value in vars(module).values():
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Statement):
                yield item


def _files(folder: ModuleType) -> list[str]:
    rank = {f"theory.{file}": place for place, file in enumerate(_ORDER.split())}
    found = (file.name for file in walk_packages(folder.__path__, f"{folder.__name__}."))
    return sorted(found, key=lambda file: rank.get(file, len(rank)))


def _group(id: str, file: str) -> Group:
    if re.fullmatch(rf"({'|'.join(_KINDS)})-\d+", id):
        return "statements"
    if id.startswith("table-") and not id.endswith("-repaired"):
        return "table1"
    return "beyond" if file.startswith(beyond.__name__) else "supporting"


def everything() -> tuple[Statement, ...]:
    """The ledger's statements and their repairs."""
    listed = [statement for members in ledger().values() for statement in members]
    return tuple(dict.fromkeys([*listed, *(s.repair for s in listed if s.repair)]))


def is_listed(statement: Statement) -> bool:
    """Whether this is the ledger's own. A user's statement may well have the same id."""
    return statement in everything()


def lookup(id: str) -> Statement:
    """The statement with this id, such as "theorem-3"."""
    by_id = {statement.id: statement for statement in everything()}
    if id not in by_id:
        raise ValueError(f"There is no statement {id!r}; the ids are {', '.join(by_id)}.")
    return by_id[id]
