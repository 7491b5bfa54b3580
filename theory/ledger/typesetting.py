"""A statement in words and formulas, printed from the objects that are checked, under the paper's names."""

import re
from collections.abc import Callable, Collection
from functools import cache

from sympy import Add, Basic, Expr, Mul, Symbol, Tuple
from sympy.core.symbol import Str

from theory.beyond.true_cost.weights import cosine
from theory.checker.functions import Max, inert
from theory.checker.syntax import binds, subterms
from theory.checker.terms import Forall, Sum, Weight, claim, eq
from theory.ledger import is_listed
from theory.notation import printing
from theory.notation.markdown import plain
from theory.paper.algorithms import direction
from theory.paper.formulas import Gamma, c_closed, c_previous
from theory.statements.algorithms import Numbers, Sequence
from theory.statements.hypotheses import Named
from theory.symbols import L, b, beta, c_next, c_now, eta, j, m, r, rho, s, t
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
    return f"{kind.capitalize()} {rest}" if re.fullmatch(r"(theorem|corollary|lemma)-\d+", id) else id


def mention(id: str) -> str:
    """The same in Markdown, where an id is code: `page` is a statement, and page a word."""
    return f"`{id}`" if label(id) == id else label(id)


def wording(statement: Statement, show: Printer = printing.latex) -> dict[str, list[str]]:
    """Hypotheses and conclusions. The hypotheses end with the definitions of the abbreviations."""
    given = [claim(item) for item in statement.given if not isinstance(item, Named)]
    settings = [eq(symbol, value) for symbol, value in statement.where.items()]
    short, definitions = abbreviated([*given, *settings, *statement.written[1]], statement)
    shown = (
        _name(item, show) if isinstance(item, Named) else show(short[claim(item)])
        for item in [*statement.given, *settings]
    )
    declared = ("".join(_said(part, show) for part in phrase) for phrase in statement.declarations)
    return {
        "hypotheses": list(dict.fromkeys([*shown, *declared, *map(show, definitions)])),
        "conclusions": [show(short[stated]) for stated in statement.written[1]],
    }


def abbreviated(
    claims: list[Basic], statement: Statement, known: Collection[Basic] = ()
) -> tuple[dict[Basic, Basic], list[Basic]]:
    """Each claim with the paper's names for its long expressions, and the definitions of those names.

    An expression stays long if its name already means something else, here or in the statement. So does
    every expression of a user's statement, whose author never chose these names. `known` are the definitions
    that the reader has been given already.
    """
    short = Tuple(*claims)
    context = Tuple(*claims, *statement.written[0], *statement.written[1], *statement.where)
    meanings = {_letter(name): name for name in subterms(context, Symbol, Str, Weight)}
    meanings |= {_letter(equation.args[0]): equation for equation in known}
    # A definition stands outside the sums and loops, so it cannot use their variables, other than times.
    bound = {v for part in subterms(context, Sum, Forall) for v in binds(part, 0)} - {r, s, t}
    definitions: list[Basic] = []
    parts = subterms(short, Add, Mul)
    for value, name, equations in _abbreviations() if is_listed(statement) else ():
        needed = {_letter(equation.args[0]): equation for equation in equations}
        free = all(meanings.get(letter, equation) == equation for letter, equation in needed.items())
        if free and (names := _occurrences(parts, value, name)) and not value.has(*bound):
            short = _renamed(_renamed(short, names), {value: name})
            parts = subterms(short, Add, Mul)
            meanings |= needed
            definitions += equations
    return dict(zip(claims, short, strict=True)), list(dict.fromkeys(definitions))


def _renamed(claims: Tuple, names: dict[Expr, Expr]) -> Tuple:
    """Only the claims that have one of these sums and products are walked."""
    return Tuple(*(c if subterms(c, Add, Mul).isdisjoint(names) else c.xreplace(names) for c in claims))


def _occurrences(parts: frozenset[Expr], value: Expr, name: Expr) -> dict[Expr, Expr]:
    """The parts that are the value, or a product with all of its factors, each under the name."""
    factors = set(value.as_coeff_mul()[1])
    products = [part for part in parts if part.is_Mul and factors < _factors(part)] if value.is_Mul else []
    return {part: part / value * name for part in products} | ({value: name} if value in parts else {})


@cache
def _factors(product: Mul) -> frozenset[Expr]:
    return frozenset(product.args)


@cache
def _letter(name: Basic) -> str:
    """What c_t shares with c_1, and Symbol("theta") with Symbol(r"\\theta")."""
    return re.split(r"(?<=_)|\^", printing.latex(name))[0]


@cache
def _abbreviations() -> list[tuple[Expr, Expr, list[Basic]]]:
    """Names for the longest expressions, mostly the paper's, each with the equations that define it."""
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
            (c_closed(0, factor), Symbol("c_0"), weights),
            (1 + growth, 1 + theta, weights[1:]),
            (growth, theta, weights[1:]),
        ]
    # The polynomial of `varying-epoch`, at each step where its proof takes it.
    h, steps = Numbers("h"), [t, t + 1, Max(t, 1), Max(t + 1, 1), Max(m, 1)]
    for step in (1, *steps, *(step - 1 for step in steps)):
        found.append((cosine(step), h(step), [eq(h(j), cosine(j).expand())]))
    return [(inert(value), short, meaning) for value, short, meaning in found]


def _said(part: str | Basic, show: Printer) -> str:
    if isinstance(part, Basic):
        return show(part)
    return rf"\text{{{part}}}" if show is printing.latex else part


def _name(named: Named, show: Printer) -> str:
    if show is not printing.latex:
        return plain(named.name)
    parts = named.name.split("$")
    return "".join(part if at % 2 else rf"\text{{{part}}}" for at, part in enumerate(parts) if part)
