"""No step, epoch length or batch makes SVRG cheaper on the stiff family than 2.4 L Delta n^(2/3) / eps."""

from dataclasses import dataclass

from sympy import Expr, Rational, Symbol

from theory.beyond.true_cost.budget import ACCURATE, ANY_RUN, FIRST_GAP, FLAT, LARGE, LEAST_SIZE, NOISY, ROOT
from theory.beyond.true_cost.budget import budget, constant, example, stiff_cost
from theory.beyond.true_cost.family import FAMILY, START, at_start, spread, spread_of, stiff_family
from theory.language import STATIONARITY, Known, Proof, Statement, X, eq, f, le, statement
from theory.symbols import Delta, L, eps, lam, mu, n, r


@dataclass(frozen=True)
class Shape:
    """How many stiff directions the family has, how long the v_i are, and the constant that this proves."""

    directions: int
    length: Rational
    constant: Rational

    @property
    def derived(self) -> dict[Symbol, Expr]:
        """rho and mu, where the v_i are as in `family.member`."""
        share = spread_of(n, self.directions, self.length)
        return {spread: share, mu: L - (L - lam) * spread / self.directions}


def _lower_bound(id: str, title: str, shape: Shape) -> Statement:
    least = Rational(49, 50) * shape.length**2
    derived = [eq(symbol, value) for symbol, value in shape.derived.items()]

    @statement(
        id,
        title,
        given=[
            *(n >= LEAST_SIZE, L > 0, *derived, *FAMILY, START),
            *(*ANY_RUN, *FLAT, *ACCURATE, budget(shape.constant)),
        ],
        where={Delta: FIRST_GAP},
        claims=[*stiff_family.claims[::3], eq(f(X(r)), Delta), eps < STATIONARITY],
        example=example(shape.directions, shape.length),
    )
    def lower_bound(p: Proof) -> list[Known]:
        """Few components are left over, so the family is as noisy and as stiff as the general bound asks."""
        rounds, softest = n / (2 * shape.directions), 1 - shape.length**2 / shape.directions
        counted, mean = map(p.fact, derived)
        root = p.have(p.raised(p.fact(n >= 1000), Rational(1, 3)))
        whole = shape.length**2
        most = p.combine(spread <= whole, [(whole / rounds, p.axiom("floor-below", a=rounds)), (1, counted)])
        terms = [(whole / rounds, p.axiom("floor-above", a=rounds)), (-1, counted)]
        enough = p.fact(n >= 100 * shape.directions)
        wide = p.combine(spread >= least, [*terms, (whole / (50 * n), enough)])
        p.have(spread >= 0, wide)
        gap = p.combine(le(L * Rational(999, 1000), L - lam), [(Rational(1, 1000), p.fact(FLAT[1]))])
        p.have(le(0, L - lam), gap)
        terms = [((L - lam) / shape.directions, most), (-1, mean), (1 - softest, p.fact(lam > 0))]
        firm = p.have(p.combine(mu >= softest * L, terms))
        p.have(p.combine(mu <= L, [((L - lam) / shape.directions, p.fact(spread >= 0)), (1, mean)]))
        p.have(2 * mu >= L, 2 * firm)
        p.have(mu >= lam, firm)
        noisy = NOISY.subs(constant, shape.constant)
        terms = [
            (spread * (L - lam) ** 2, firm),
            (softest * L * (L - lam) ** 2, wide),
            (softest * L * least * (L - lam + gap.lhs), gap),
        ]
        p.have(noisy, p.combine(le(softest * L * least * gap.lhs**2, noisy.rhs), terms))
        terms = [(ROOT, firm), (softest * L, root)]
        p.have(LARGE.subs(constant, shape.constant), p.combine(le(10 * softest * L, mu * ROOT), terms))
        height = p.use(stiff_family, part=2).at(u=X(r))
        first = at_start(p, height.rhs, Delta)
        family = [p.use(stiff_family, part=part) for part in (0, 3)]
        return [*family, height + first, p.use(stiff_cost, {constant: shape.constant})]

    return lower_bound


PLANE, STIFF = Shape(1, Rational(7, 10), Rational(3, 2)), Shape(20, Rational(1), Rational(12, 5))
cost_lower_bound_plane = _lower_bound(
    "cost-lower-bound-plane", "SVRG needs $1.5 L \\Delta n^{2/3} / \\epsilon$ calls in two dimensions", PLANE
)
cost_lower_bound = _lower_bound(
    "cost-lower-bound", "SVRG needs $2.4 L \\Delta n^{2/3} / \\epsilon$ calls, whatever its parameters", STIFF
)
SHAPES = {cost_lower_bound_plane.id: PLANE, cost_lower_bound.id: STIFF}
