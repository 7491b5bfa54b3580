"""A statement in words and formulas, printed from the objects that are checked, under the paper's names."""

from collections.abc import Callable
from functools import cache

from sympy import Basic, Expr, Symbol

from theory.checker.functions import inert
from theory.checker.terms import claim, eq
from theory.notation import printing
from theory.paper.algorithms import direction
from theory.paper.formulas import Gamma, c_closed, c_previous
from theory.statements.algorithms import Sequence
from theory.statements.hypotheses import Named
from theory.symbols import L, b, beta, c_next, c_now, eta, r, rho, s, t
from theory.verdicts.statement import Statement

Printer = Callable[[Basic], str]
_UNNUMBERED = {
    "minibatch-sgd": "Remark on mini-batch SGD",
    "corollary-12-any-accuracy": "Corollary 12 without T > n",
    "corollary-13-any-accuracy": "Corollary 13 without T > n",
}


def label(id: str) -> str:
    """A statement's name in running text.

    >>> label("corollary-12"), label("table-msvrg-convex"), label("sharper-svrg")
    ('Corollary 12', 'Table 1 (MSVRG, convex)', 'sharper-svrg')
    """
    if id in _UNNUMBERED:
        return _UNNUMBERED[id]
    kind, _, rest = id.partition("-")
    if kind == "table" and not id.endswith("-repaired"):
        method, _, problems = rest.partition("-")
        return f"Table 1 ({method.upper()}, {problems})"
    return f"{kind.capitalize()} {rest}" if rest.isdigit() else id


def wording(
    statement: Statement, show: Printer = printing.latex, define: bool = True
) -> dict[str, list[str]]:
    """Hypotheses and conclusions. With `define`, the hypotheses end with the abbreviations' definitions."""
    definitions: list[Basic] = []

    def short(e: Basic) -> str:
        return show(abbreviated(e, definitions))

    given = [_name(item, show) if isinstance(item, Named) else short(claim(item)) for item in statement.given]
    given += [short(eq(symbol, value)) for symbol, value in statement.where.items()]
    conclusions = [short(claim(stated)) for stated in statement.claims]
    return {
        "hypotheses": list(dict.fromkeys([*given, *map(show, definitions if define else ())])),
        "conclusions": conclusions,
    }


def abbreviated(e: Basic, definitions: list[Basic]) -> Basic:
    """e with the paper's names for its long expressions, whose definitions are added to the list."""
    for value, short, meaning in _abbreviations():
        if e.has(value):
            e = e.xreplace({value: short})
            definitions.extend(meaning)
    return e


@cache
def _abbreviations() -> list[tuple[Expr, Expr, list[Basic]]]:
    """The paper's names for its longest expressions, each with the equations that define it."""
    v = Sequence("v")(r, s, t)
    found = [(direction, v, [eq(v, direction)])]
    for factor in (2, rho, 1):
        theta, growth = Symbol("theta"), eta * beta + factor * eta**2 * L**2 / b
        closed = c_closed(t, factor).xreplace({growth: theta, 1 + growth: 1 + theta})
        weights = [eq(c_now, closed), eq(theta, growth)]
        gamma_t = eq(Symbol("Gamma_t"), Gamma(c_next, factor))
        found += [
            (Gamma(c_closed(1, factor), factor), Symbol("Gamma_0"), [gamma_t, *weights]),
            (Gamma(c_closed(t + 1, factor), factor), gamma_t.args[0], [gamma_t, *weights]),
            (Gamma(c_next, factor), gamma_t.args[0], [gamma_t]),
            (c_previous(c_closed(t + 1, factor), factor), c_previous(c_next, factor), weights),
            (c_closed(t, factor), c_now, weights),
            (c_closed(t + 1, factor), c_next, weights),
            (c_closed(1, factor), Symbol("c_1"), weights),
            (1 + growth, 1 + theta, weights[1:]),
            (growth, theta, weights[1:]),
        ]
    return [(inert(value), short, meaning) for value, short, meaning in found]


def _name(named: Named, show: Printer) -> str:
    if show is not printing.latex:
        return printing.plain(named.name)
    parts = named.name.split("$")
    return "".join(part if at % 2 else rf"\text{{{part}}}" for at, part in enumerate(parts) if part)
