"""Back from Coq's terms to the checker's, so that the prover can be asked for a sign that is missing."""

from collections.abc import Callable
from operator import add, mul, neg, sub, truediv

from sympy import Basic, Integer, S, Symbol
from sympy.core.symbol import Str

from theory.checker import functions, terms
from theory.export.coq.terms import CLAIM, HIDDEN, VECTOR, Term, opened
from theory.export.coq.translation import COMPARISONS, FUNCTIONS, SEQUENCES
from theory.symbols import n

_OPERATIONS: dict[str, Callable[..., Basic]] = {
    **{name: function for function, name in (FUNCTIONS | COMPARISONS).items()},
    **{"+": add, "-": sub, "*": mul, "/": truediv, "+v": add, "-v": sub, "*v": mul, "negative": neg},
    **{"inverse": lambda a: 1 / a, "root": functions.power, "exp": functions.exp, "euler": functions.Euler},
    **{"n": lambda: n, "vzero": lambda: S.Zero, "dot": terms.dot, "f": terms.f, "grad": terms.grad},
    **{"f_": terms.f_i, "grad_": terms.grad_i, "Hit": terms.Hit, "Coin": terms.Coin},
    **{"E": terms.E, "Mean": terms.Mean, "Batch": terms.Batch, "Sum": terms.Sum},
    **{"vE": terms.E, "vMean": terms.Mean, "vBatch": terms.Batch, "vSum": terms.Sum},
}
_SEQUENCES = {sort: kind for kind, sort in SEQUENCES.items()}


def read(e: Term) -> Basic:
    """Raises KeyError for a term that only Coq has, such as a coordinate."""
    if e.op in ("forall", "->"):
        binders, body = opened(e)
        variables = [read(b) for b in binders if b.sort != CLAIM and b not in HIDDEN]
        premises = [read(b) for b in binders if b.sort == CLAIM and b.op != "integer"]
        return terms.forall(variables, premises, read(body)) if variables or premises else read(body)
    if e.op == "integer variable":
        return Symbol(e.name, integer=True)
    if e.op == "variable":
        return terms.Vector(e.name) if e.sort == VECTOR else Symbol(e.name)
    if e.op in ("numeral", "^"):
        return read(e.args[0]) ** int(e.name) if e.args else Integer(e.name)
    if e.op == "apply":
        return _SEQUENCES[e.args[0].sort](Str(e.args[0].name), *_arguments(e.args[1:]))
    if e.args and e.args[-1].op == "fun":
        return _OPERATIONS[e.op](*_arguments((*reversed(e.args[-1].args), *e.args[:-1])))
    return _OPERATIONS[e.op](*_arguments(e.args))


def _arguments(args: tuple[Term, ...]) -> list[Basic]:
    return [read(a) for arg in args if arg not in HIDDEN for a in (arg.args if arg.op == "list" else [arg])]
