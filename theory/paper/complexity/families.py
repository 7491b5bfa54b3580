"""To refute O(.), one instance is not enough: it takes a family that beats every constant."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import Expr, Symbol

from theory.checker.syntax import HIDDEN, depends
from theory.checker.terms import Term
from theory.language import STATIONARITY, E, Instance, Known, Proof, Statement, X, grad, le, lt, sq, x_star
from theory.notation.printing import latex
from theory.paper.complexity.cost import FIXED, HALF, IFO, RATE, SMALL, C
from theory.statements.hypotheses import Named, flatten
from theory.symbols import D, Delta, L, T, alpha, b, eps, f_star, n, r, sigma
from theory.verdicts.statement import Erratum

# What all members of a family have in common.
_SHARED = FIXED | {f_star, alpha}
# x^2 / 2 from x^0 = 1, with the constants that are exact for it, and the same with bounded gradients.
PARABOLA = Instance({L: 1, f_star: 0, Delta: HALF, D: 1, sigma: 1, b: 1})
HUBER = replace(PARABOLA, radius=1)


@dataclass(frozen=True)
class Family:
    """Sums of n equal components on which the method exceeds C times the rate, however long it runs.

    For every C > 0 and every small eps, the members are those whose `size` is past the threshold. The
    problem's constants are the same for all, and the start is not accurate, so some step must be taken.
    """

    component: Instance
    method: Named
    size: Symbol
    threshold: Expr
    argument: Callable[[Proof], Known]

    def refutes(self, statement: Statement) -> bool:
        has_members = self.size.is_integer and depends(self.threshold) <= {C, eps}
        claims_a_rate = list(statement.claims) == [le(IFO, C * RATE), le(STATIONARITY, eps)]
        fixed = {symbol: value for symbol, value in self.component.values.items() if symbol in _SHARED}
        left_open = statement.where.keys().isdisjoint({C, eps, n, self.size, *fixed}) and self.size != T
        if not (has_members and claims_a_rate and left_open and len(self.component.curvatures) == 1):
            return False
        hypotheses = [claim for claim in flatten(statement.given) if claim not in self.method.claims]
        on_f = [claim for claim in hypotheses if claim.atoms(Term)]
        far = Statement("start", "x^0 is not accurate", on_f, [le(1, E(sq(grad(X(r)))))])
        # With equal components, a claim on the shared constants alone is true of every member or of none.
        if any(
            not depends(claim) <= {r, x_star, *fixed, *HIDDEN} for claim in on_f
        ) or not self.component.meets(far):
            return False
        members = Statement(
            "family",
            "Every member meets the other hypotheses and costs too much",
            given=[n >= 1, T >= 1, C > 0, *SMALL, self.size >= 1, self.size >= self.threshold],
            where={symbol: value for symbol, value in statement.where.items() if symbol != T} | fixed,
            claims=[*(claim for claim in hypotheses if claim not in on_f), lt(C * RATE, IFO)],
            proof=lambda p: [*map(p.fact, p.goals[:-1]), self.argument(p)],
        )
        return not self.component.refutes(far) and members.is_proved

    @property
    def text(self) -> str:
        shape = "x^2/2" if self.component.radius is None else rf"x^2/2$ for $|x| \le {self.component.radius}"
        beyond = "" if self.component.radius is None else ", continued linearly"
        exponent = (
            rf", and $\alpha = {self.component.values[alpha]}$" if alpha in self.component.values else ""
        )
        return (
            f"Take $n$ copies of ${shape}${beyond}, with $x^0 = {self.component.start}${exponent}. "
            rf"For every constant $C$ and every $\epsilon \le 1/2$, once "
            rf"${self.size} \ge {latex(self.threshold, slashes=True)}$, the start is not accurate "
            "and even the shortest run costs more than $C$ times the rate."
        )


def for_some_constant(id: str, repair: Statement, rate: Expr, family: Family, *errata: Erratum) -> Statement:
    """The claim that some constant C serves for the printed rate, in the repair's setting."""
    where = {symbol: value for symbol, value in repair.where.items() if symbol != C} | {RATE: rate}
    mentioned = replace(repair, where=where).mentioned
    return replace(
        repair,
        id=id,
        title=f"{repair.title}, for some constant C",
        where={symbol: value for symbol, value in where.items() if symbol in mentioned},
        proof=None,
        counterexample=family,
        repair=repair,
        errata=errata,
    )
