"""Terms in Coq's syntax, and users' words as Coq's names and comments."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count

from theory.export.coq.terms import OUTCOME, Term, opened

# Coq's levels: that of the operator, and the highest that its left and its right side may have.
_INFIX = dict.fromkeys(["+", "-", "+v", "-v"], (50, 50, 49)) | dict.fromkeys(["*", "/", "*v"], (40, 40, 39))
_INFIX |= dict.fromkeys(["=", "<=", "<", "<>"], (70, 69, 69)) | {"->": (99, 98, 200), "/\\": (80, 79, 80)}
_PREFIX = {"negative": "-", "inverse": "/"}
# Coq's keywords, and every name that a theorem's statement may use.
_RESERVED = """
    _ as at by cofix else end exists exists2 fix for forall from fun if in let match mod return then to using
    where with Axiom CoFixpoint Definition Fixpoint Hypothesis IF Parameter Prop SProp Set Theorem Type
    Variable Batch Coin Component E Hit Mean Outcome Problem R Rmax Rmin SVRG Sequence Sum Time Vec ceiling
    dot euler exp f f_ floor grad grad_ integer ln n power problem sq vBatch vE vMean vSum vzero
"""
# Where a long line may break, the best first.
_BREAKS = [r"(?<=,) ", r" (?=(<=|<|=|->) )", r" (?=[-+]v? )", r" (?=(\*v?|/) )", r"(?<==>) ", " "]
_WIDTH = 110
Text = tuple[str, int]  # With its level.


def layout(e: Term, part: Callable[[Term], Text], *, brief: bool = False) -> Text:
    """One operation, given how its parts and variables are written. `brief` leaves plain types to Coq."""

    def at(level: int, a: Term) -> str:
        text, own = part(a)
        return text if own <= level else f"({text})"

    def typed(bound: Term) -> str:
        if brief and (e.op == "fun" or bound is OUTCOME):
            return at(0, bound)
        return f"({at(0, bound)} : {at(200, bound.args[0]) if bound.op == 'given' else bound.sort})"

    if e.op == "numeral":
        return e.name, 0
    if e.op in _INFIX:
        own, left, right = _INFIX[e.op]
        return f"{at(left, e.args[0])} {e.op} {at(right, e.args[1])}", 200 if e.op == "->" else own
    if e.op in _PREFIX:
        return f"{_PREFIX[e.op]} {at(30, e.args[0])}", 35
    if e.op == "^":
        return f"{at(10, e.args[0])} ^ {e.name}", 30
    if e.op == "list":
        return f"[{'; '.join(at(99, a) for a in e.args)}]", 0
    if e.op == "fun":
        return f"fun {typed(e.args[0])} => {at(200, e.args[1])}", 200
    if e.op == "forall" and (loop := _loop(e)):
        index, first, last, body = loop
        return f"for {at(0, index)} from {at(69, first)} to {at(69, last)}, {at(200, body)}", 200
    if e.op == "forall":
        bound, body = [], e
        while body.op == "forall" and not _loop(body):
            bound.append(typed(body.args[0]))
            body = body.args[1]
        return f"forall {' '.join(bound)}, {at(200, body)}", 200
    if e.op == "dot" and e.args[0] is e.args[1]:
        return f"sq {at(9, e.args[0])}", 10
    head = [] if e.op == "apply" else ["power" if e.op == "root" else e.op]
    words = " ".join(head + [at(9, a) for a in e.args])
    return words, 10 if " " in words else 0


def _loop(e: Term) -> tuple[Term, Term, Term, Term] | None:
    """The parts of `for t from a to c, body`, if the claim is that notation's."""
    index, *premises = opened(e)[0][:4]
    if [p.op for p in premises] != ["integer", "<=", "<="]:
        return None
    (whole,), (first, above), (below, last) = (p.args for p in premises)
    body = e.args[1].args[1].args[1].args[1]
    plain = whole is above is below is index and index not in first.free | last.free
    return (index, first, last, body) if plain else None


def filled(parts: Sequence[str], indent: int) -> list[str]:
    """The parts on one line if they fit, and else each on its own."""
    if len(joined := " " * indent + " ".join(parts)) <= _WIDTH:
        return [joined]
    return [line for at, part in enumerate(parts) for line in _broken(part, indent + 2 * bool(at))]


def _broken(text: str, indent: int) -> Iterator[str]:
    """A line breaks at an operator, and inside as few brackets as it can."""
    margin = " " * indent
    while len(margin + text) > _WIDTH:
        places = [
            (sign == " ", sum(map(text[:at].count, "([")) - sum(map(text[:at].count, ")]")), rank, -at)
            for rank, sign in enumerate(_BREAKS)
            for found in re.finditer(sign, text)
            if 20 < (at := found.start()) <= _WIDTH - len(margin)
        ]
        if not places:
            break
        at = -min(places)[-1]
        yield margin + text[:at]
        margin, text = " " * (indent + 4), text[at + 1 :]
    yield margin + text


def identifier(words: str) -> str:
    r"""The letters and digits of any text, as a name. It has no quote, unlike the names inside proofs.

    >>> identifier(r"\tilde{x}"), identifier("f^*"), identifier("c_{t+1}"), identifier("2. Qed.")
    ('tilde_x', 'f_star', 'c_t_1', 'x_2_Qed')
    """
    spelt = "".join(
        f" {unicodedata.name(c).split()[-1].lower()} " if "α" <= c <= "ω" else c for c in words
    ).replace("*", " star ")
    name = "_".join(re.findall("[A-Za-z0-9]+", spelt))[:60].rstrip("_")
    return name if name[:1].isalpha() else f"x_{name}".rstrip("_")


class Names:
    """Distinct names, none of which hides a name of the library."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def new(self, wish: str) -> str:
        options = chain([wish + "_" * (wish in _RESERVED.split())], (f"{wish}_{k}" for k in count(2)))
        name = next(option for option in options if option not in self._taken)
        self._taken.add(name)
        return name


def comment(words: str) -> str:
    """Coq reads strings and nested comments inside a comment, so neither may start or end in it."""
    inert = " ".join(words.split()).replace('"', "'").replace("(*", "( *").replace("*)", "* )")
    return f"(* {''.join(c if c.isprintable() else '?' for c in inert)} *)"
