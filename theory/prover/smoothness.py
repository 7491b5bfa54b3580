"""What follows for a smooth function from its two quadratic bounds."""

from dataclasses import dataclass

from sympy import Expr, S

from theory.checker import axioms, rules
from theory.checker.terms import Claim, dot, f, f_i, forall, grad, grad_i, le, sq
from theory.inequalities.facts import instance
from theory.prover.known import Context, Known, Unproved
from theory.symbols import L


@dataclass(frozen=True)
class Smooth:
    """f, or each component f_i, with the constant of its smoothness."""

    p: Context
    component: bool
    L: Expr

    def value(self, u: Expr) -> Expr:
        return (f_i if self.component else f)(u)

    def slope(self, u: Expr) -> Expr:
        return (grad_i if self.component else grad)(u)

    def tangent(self, u: Expr, w: Expr) -> Expr:
        return self.value(u) + dot(self.slope(u), w - u)

    def _given(self, what: str, says: Claim, *points: Expr) -> Known:
        """A property at all points, from the classes in scope."""
        if fact := self.p.scope.prove(self.p.read(forall(points, [], says))):
            return Known(fact, self.p)
        subject = "each f_i" if self.component else "f"
        raise Unproved(
            f"This lemma needs that {subject} is {what}, and no hypothesis is shown to give {{}}.", says
        )

    def quadratic(self, u: Expr, w: Expr, side: int) -> Known:
        """The bound from above if the side is 1, and from below if it is -1."""
        p, (y, z), curve = self.p, (axioms.u, axioms.w), self.L / 2 * sq(w - u)
        above, below = (
            le(self.value(w), self.tangent(u, w) + curve),
            le(self.tangent(u, w) - curve, self.value(w)),
        )
        if side == 1 and axioms.LIPSCHITZ.xreplace({L: self.L}) in p.scope.assumed:
            bound = Known(rules.axiom("descent"), p).at(u=u, w=w, L=self.L)
            return p.combine(above, [(1, bound if self.component else bound.mean())])
        self._given("smooth", le(sq(self.slope(y) - self.slope(z)), self.L**2 * sq(y - z)), y, z)
        a, c = (side, 0) if self.component else (0, side)
        bound = Known(rules.axiom("quadratic-bound"), p).at(u=u, w=w, L=self.L, a=a, c=c)
        return p.combine(above if side == 1 else below, [(1, bound)])

    def interpolation(self, u: Expr, w: Expr) -> Known:
        """The bound from above at w meets the bound from below at u, at the point where that says most."""
        g, h = self.slope(u), self.slope(w)
        between = (u + w) / 2 - (h - g) / (2 * self.L)
        least = self.value(u) + dot(g + h, w - u) / 2 + sq(h - g) / (4 * self.L) - self.L / 4 * sq(w - u)
        bounds = self.quadratic(w, between, 1), self.quadratic(u, between, -1)
        return self.p.combine(le(least, self.value(w)), [(1, bound) for bound in bounds])

    def convex_interpolation(self, u: Expr, w: Expr) -> Known:
        """Likewise, with the tangent at u as the bound from below."""
        (y, z), change = (axioms.u, axioms.w), self.slope(w) - self.slope(u)
        between = w - change / self.L
        convex = self._given("convex", le(self.tangent(y, z), self.value(z)), y, z)
        bounds = self.quadratic(w, between, 1), convex.at(u=u, w=between)
        least = self.tangent(u, w) + sq(change) / (2 * self.L)
        return self.p.combine(le(least, self.value(w)), [(1, bound) for bound in bounds])

    def cocoercivity(self, u: Expr, w: Expr) -> Known:
        change = self.slope(w) - self.slope(u)
        both = [(1, self.convex_interpolation(u, w)), (1, self.convex_interpolation(w, u))]
        return self.p.combine(le(sq(change) / self.L, dot(change, w - u)), both)

    def gradient_bound(self, u: Expr, least: Expr) -> Known:
        """A gradient step of 1/L cannot go below the least value."""
        lower = u - grad(u) / self.L
        bounded = self._given("bounded below", le(least, f(axioms.u)), axioms.u)
        bounds = self.quadratic(u, lower, 1), bounded.at(u=lower)
        return self.p.combine(le(sq(grad(u)), 2 * self.L * (f(u) - least)), [(2 * self.L, a) for a in bounds])

    def stationary(self, minimiser: Expr) -> Known:
        flat = self.p.combine(
            le(sq(grad(minimiser)), 0), [(S.One, self.gradient_bound(minimiser, f(minimiser)))]
        )
        return self.p.accept(rules.discharge(instance("definite", u=grad(minimiser)), [flat.fact]))
