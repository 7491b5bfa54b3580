"""A traced rule in the proof language."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from sympy import Add, Expr, Rational

from theory import language
from theory.analysis.forms import Form
from theory.analysis.method import Method
from theory.analysis.tracing import Branch
from theory.analysis.vectors import Averaged, Gradient, IfDrawn, Minimiser, Sample, Slot, samples
from theory.language import Batch, Coin, Hit, Mean, X, each, eq, grad, grad_i, x_star
from theory.statements.hypotheses import Named
from theory.symbols import T, r, t

# Letters that mean nothing else in a statement.
_LETTERS = "yzwvgmdhqa"


def letters(slots: Sequence[Slot], names: Sequence[str]) -> dict[Slot, str]:
    """The iterate is x. Another entry keeps its name in the file, if that is a letter which is free."""
    own = {slot: names[slot.index] for slot in slots[1:] if slot.index < len(names)}
    kept = {slot: name for slot, name in own.items() if name in set(_LETTERS)}
    spare = (letter for letter in _LETTERS if letter not in kept.values())
    return {slot: kept.get(slot) or (next(spare) if slot.index else "x") for slot in slots}


class Writer:
    """Vectors as terms, for the state of one time and the draws of these branches."""

    def __init__(
        self,
        state: dict[Slot, Expr],
        branches: list[Branch],
        time: Expr | int,
        named: Mapping[Form, Expr] = {},
    ) -> None:
        self.state, self._branches, self._named = state, branches, named
        drawn = sorted({sample for b in branches for form in b.state.values() for sample in samples(form)})
        coins = sorted({(k, chance) for b in branches for k, (chance, _) in enumerate(b.tosses)})
        # One time has one batch and one coin. Coins come last, so that the tower rule splits on them first.
        is_plain = len(drawn) <= 1 and len(coins) <= 1
        self._times = {draw: (r, time, *[k] * (not is_plain)) for k, draw in enumerate(chain(drawn, coins))}

    def __call__(self, vector: Form) -> Expr:
        if vector in self._named:
            return self._named[vector]
        terms: list[Expr] = []
        groups: dict[tuple[type, Sample | None], list[tuple[Any, Any]]] = {}
        for atom, q in vector:
            if isinstance(atom, Averaged | IfDrawn):
                groups.setdefault((type(atom), atom.sample), []).append((atom.atom, q))
            else:
                terms.append(Rational(q) * self._atom(atom))
        for (kind, sample), inner in groups.items():
            lead = min((q for _, q in inner), key=lambda q: (-abs(q), q))
            body = Add(*(Rational(q / Fraction(lead)) * self._atom(atom) for atom, q in inner))
            draw = (sample.size, *self._times[sample]) if sample else ()
            whole = Hit(*draw) * body if kind is IfDrawn else Batch(body, *draw) if sample else Mean(body)
            terms.append(Rational(lead) * whole)
        return Add(*terms)

    def _atom(self, atom: Any) -> Expr:
        if isinstance(atom, Gradient):
            return (grad_i if atom.per_component else grad)(self(atom.point))
        if isinstance(atom, Averaged | IfDrawn):
            return self(Form([(atom, 1)]))
        return x_star if isinstance(atom, Minimiser) else self.state[atom]

    def next(self, slot: Slot, branches: list[Branch] | None = None, depth: int = 0) -> Expr:
        """The entry's new value, with a coin wherever the branches differ."""
        branches = branches or self._branches
        if len({branch.state[slot] for branch in branches}) == 1:
            return self(branches[0].state[slot])
        chance = branches[0].tosses[depth][0]
        coin = Coin(Rational(chance), *self._times[depth, chance])
        heads, tails = (
            self.next(slot, [b for b in branches if b.tosses[depth][1] == side], depth + 1)
            for side in (True, False)
        )
        return heads if heads == tails else coin * heads + (1 - coin) * tails


class Written:
    """A method's sequences and lines."""

    def __init__(self, method: Method, names: dict[Slot, str]) -> None:
        self.method, self._names = method, names
        self.first = Writer({Slot(0): X(r)}, method.starts, -1)
        self._lines = Writer(self.state(t), method.steps, t)
        # Where no coin moves the iterate, a proof can call the next one by its name.
        moves = {branch.state[Slot(0)] for branch in method.steps}
        named = dict.fromkeys(moves, self.state(t + 1)[Slot(0)]) if len(moves) == 1 else {}
        self.step = Writer(self.state(t), method.steps, t, named)

    def state(self, time: Expr | int) -> dict[Slot, Expr]:
        return {
            slot: language.Sequence(self._names[slot], slot.per_component)(r, time)
            for slot in self.method.slots
        }

    def at(self, time: Expr | int) -> Writer:
        return Writer(self.state(time), [], time)

    def algorithm(self, name: str) -> Named:
        def lines() -> Iterator[Any]:
            yield from (eq(head, self.first.next(slot)) for slot, head in self.state(0).items())
            yield from (
                each((t, T), eq(head, self._lines.next(slot))) for slot, head in self.state(t + 1).items()
            )

        return language.algorithm(name, *lines())
