"""A proof's terms as its author would write them: with the prescribed parameters under their names.

The checker sees those parameters written out. Every spelling is compared with what the checker saw, and is
dropped if the two differ.
"""

from collections.abc import Iterable, Iterator, Mapping

from sympy import Add, Basic, Dummy, Expr, Mul, Pow, Symbol, Tuple, factor

from theory.checker.algebra import expand, term
from theory.checker.syntax import depends, sort, substitute
from theory.checker.terms import Claim, E, Forall, Iterate, Mean, Refused, Relation, Sum, dot, eq, f, f_i
from theory.inequalities.certificate import expression
from theory.inequalities.facts import is_zero
from theory.inequalities.squares import coefficients
from theory.verdicts.statement import Statement

_LARGEST_FACTORED = 14  # Terms.


class Spelling:
    def __init__(self, statement: Statement) -> None:
        self.parameters = statement.parameters
        given, claims = statement.written
        pairs = [
            *((value, symbol) for symbol, value in self.parameters.items()),
            *zip((*statement.hypotheses, *statement.conclusions), (*given, *claims), strict=True),
            *statement.spellings.items(),
        ]
        self.names: dict[Basic, Basic] = {}
        for long, short in (part for pair in pairs if pair[0] != pair[1] for part in _parts(*pair)):
            # A number such as 1/4 is not mu wherever it occurs.
            if isinstance(long, Claim) or (
                long.free_symbols and not long.is_Atom and _size(short) <= _size(long)
            ):
                self.names.setdefault(long, short)
                if isinstance(long, Expr) and short != 0:
                    self.names.setdefault(1 / long, 1 / short)

    def __call__(self, checked: Basic, guess: Basic | None = None) -> Basic:
        """The guess if it means what was checked, and otherwise that with the names that fit."""
        if guess is not None and self.means(guess, checked):
            return guess
        named = checked.xreplace(self.names)
        return named if self.means(named, checked) else checked

    def means(self, shown: Basic, checked: Basic) -> bool:
        try:
            return _same(self.written_out(shown), checked) or shown == checked
        except Refused:
            return False

    def written_out(self, shown: Basic) -> Basic:
        return substitute(shown, self.parameters)

    def values(self, values: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
        """Less those that only say what `where` says."""
        kept = {v: a for v, a in values.items() if v != a and not _same(self.parameters.get(v, v), a)}
        return {variable: self._shortest(value) for variable, value in kept.items()}

    def _shortest(self, value: Expr) -> Expr:
        """A parameter that is a product merges with the factors beside it, where no name can match it."""
        products = {symbol: a for symbol, a in self.parameters.items() if a.is_Mul and value.is_Mul}
        options = (symbol * self(value / a) for symbol, a in products.items())
        return self(value, min([self(value), *options], key=_size))

    def remainder(self, kind: type[Relation], slack: Expr) -> Claim:
        """0 <= slack, with the coefficient of each norm factored, or else with no minus on either side."""
        grouped = coefficients(slack)
        if any(grouped):
            shown = kind(0, Add(*(factored(expression(q), 2) * term(u) for u, q in grouped.items())))
        else:
            terms = Add.make_args(expression(expand(slack)))
            owed = Add(*(a for a in terms if a.could_extract_minus_sign()))
            shown = kind(-owed, Add(*terms) - owed)
        spelt: Claim = self(shown)
        return spelt


def _parts(long: Basic, short: Basic) -> Iterator[tuple[Basic, Basic]]:
    if not isinstance(long, Tuple):
        yield long, short
    if isinstance(long, Claim | Tuple):
        for pair in zip(long.args, short.args, strict=True):
            yield from _parts(*pair) if pair[0] != pair[1] else ()


def _size(e: Basic) -> int:
    return 1 + sum(map(_size, e.args))


def _same(one: Basic, other: Basic) -> bool:
    if one == other:
        return True
    if isinstance(one, Expr) and isinstance(other, Expr):
        return is_zero(one - other)
    alike = type(one) is type(other) and len(one.args) == len(other.args) and isinstance(one, Claim | Tuple)
    return alike and all(map(_same, one.args, other.args))


def factored(e: Expr, slack: int = -2) -> Expr:
    """A short sum as a product, if that is at most `slack` longer. SymPy sees functions as plain letters."""
    if not 1 < len(Add.make_args(e)) <= _LARGEST_FACTORED:
        return e
    letters: dict[Expr, Expr] = {}

    def hidden(a: Expr) -> Expr:
        if isinstance(a, Add | Mul) or (isinstance(a, Pow) and a.base.is_Symbol):
            return a.func(*map(hidden, a.args))
        return a if a.is_Atom else letters.setdefault(a, Dummy())

    number, product = factor(hidden(e)).as_coeff_Mul()
    factors = list(Mul.make_args(product.xreplace({letter: a for a, letter in letters.items()})))
    if number < 0 and (sums := [a for a in factors if a.is_Add]):  # 1 - L eta, not -(L eta - 1).
        number, factors[factors.index(sums[0])] = -number, -sums[0]
    found = Mul(number, *factors)
    return found if _size(found) <= _size(e) + slack and is_zero(found - e) else e


def averaged(claim: Claim, operator: type[Expr], variable: Symbol) -> Claim:
    """Both sides under E or Mean, term by term, so that a line can break between the terms."""

    def inside(e: Expr) -> Expr:
        if variable not in depends(e):
            return e
        if e.is_Add or (e.is_Mul and sum(variable in depends(a) for a in e.args) == 1):
            return e.func(*map(inside, e.args))
        if operator is E and isinstance(e, Sum):
            return Sum(inside(e.args[0]), *e.args[1:])
        if operator is Mean and isinstance(e, f_i) and variable not in depends(*e.args):
            return f(*e.args)
        return operator(e)

    return type(claim)(*map(inside, claim.args))


def refolded(square: Claim, equations: Iterable[Claim]) -> Claim:
    """A square that a search found, with the next iterate under its name and one coefficient a vector."""
    lines = [equation.args for equation in equations if isinstance(equation, eq)]
    folded: Claim = square.xreplace(
        {new: old for old, new in lines if new.is_Add and isinstance(old, Iterate)}
    )
    sums = (a.args[0] for a in folded.atoms(dot) if a.args[0].is_Add)
    tidy: Claim = folded.xreplace({total: _collected(total) for total in sums})
    return tidy


def _collected(total: Expr) -> Expr:
    shares: dict[Expr, Expr] = {}
    for part in total.args:
        (vector,) = (a for a in Mul.make_args(part) if sort(a) == "v")
        shares[vector] = shares.get(vector, 0) + part / vector
    return Add(*(share * vector for vector, share in shares.items()))


def instance(claim: Basic, *values: Mapping[Symbol, Expr]) -> Basic | None:
    """The body of nested universal claims at these values, outermost first, if they can be put in."""
    try:
        for given in values:
            claim = substitute(claim.args[2] if isinstance(claim, Forall) else claim, given)
    except Refused:
        return None
    return claim
