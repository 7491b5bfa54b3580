"""Terms and claims in the paper's notation, as LaTeX or as plain text. Different terms print differently."""

import re
from typing import Any

from sympy import Add, Basic, Expr, Integer, Mul, Pow, S, Symbol
from sympy.core.symbol import Str
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from theory.checker import terms
from theory.checker.draws import time_of
from theory.checker.functions import EULER, is_integer, power
from theory.checker.syntax import binds, subterms
from theory.checker.terms import Batch, Coin, Entry, Forall, Hit, Iterate, Sum, Uniform, below
from theory.notation.formulas import as_name
from theory.notation.order import ordered_factors, ordered_terms
from theory.symbols import r

# Each operation in LaTeX and in plain text; {0}, {1}, ... are its arguments, and {at} a draw's time.
_FORMS: dict[type, tuple[str, str]] = {
    terms.f: ("f({0})", "f({0})"),
    terms.f_i: ("f_i({0})", "f_i({0})"),
    terms.grad: (r"\nabla f({0})", "grad f({0})"),
    terms.grad_i: (r"\nabla f_i({0})", "grad f_i({0})"),
    terms.dot: (r"\langle {0}, {1} \rangle", "<{0}, {1}>"),
    terms.E: (r"\mathbb{{E}}[{0}]", "E[{0}]"),
    terms.Mean: (r"\mathrm{{mean}}_i[{0}]", "mean_i[{0}]"),
    terms.Batch: (r"\mathrm{{mean}}_{{i \in I{at}({1})}}[{0}]", "mean_(i in batch{at}({1}))[{0}]"),
    terms.Hit: (r"[i \in I{at}({0})]", "[i in batch{at}({0})]"),
    terms.Coin: ("B{at}({0})", "coin{at}({0})"),
    terms.Sum: (r"\sum_{{{1} < {2}}} [{0}]", "sum_({1} < {2})[{0}]"),
    terms.Weight: ("{0}_{{{rest}}}", "{0}[{rest}]"),
    terms.le: (r"{0} \le {1}", "{0} <= {1}"),
    terms.lt: ("{0} < {1}", "{0} < {1}"),
    terms.eq: ("{0} = {1}", "{0} = {1}"),
}
# The paper's names for the start of run r and for its output.
_ENDS = {r: ("x^{{0}}", "x[0]"), r + 1: ("x_{{a}}", "x[a]")}
# The run r goes without a number. Where a loop or a sum runs over r, this stands in for it, and is shown.
_ANY_RUN = Symbol("r", integer=True, nonnegative=True)


class _Notation:
    """What the two printers share. `plain` picks a column of the forms."""

    plain: bool

    def __init__(self, settings: dict[str, bool] | None = None) -> None:
        super().__init__(settings)  # type: ignore[call-arg]
        self._printed: dict[Basic, str] = {}

    def _print(self, e: Any, **options: Any) -> str:
        """Each subterm is printed once, since the lines of a proof share most of theirs."""
        is_plain_term = isinstance(e, Basic) and not e.is_Number and not options
        if not is_plain_term or (shown := self._printed.get(e)) is None:
            shown = super()._print(e, **options)  # type: ignore[misc]
            if is_plain_term:
                self._printed[e] = shown
        return shown

    def doprint(self, e: Basic) -> str:
        if isinstance(e, Basic) and (loops := [a for a in subterms(e, Sum, Forall) if r in binds(a, 0)]):
            e = e.xreplace({loop: loop.xreplace({r: _ANY_RUN}) for loop in loops})
        return str(super().doprint(e))  # type: ignore[misc]

    def parenthesize(self, e: Basic, level: int, *flags: bool, **options: bool) -> str:
        """An exponent must not seem to belong to an operator's body, or to a norm's own square."""
        if level >= PRECEDENCE["Pow"] and (
            isinstance(e, terms.E | terms.Mean | Batch | Sum) or _is_square(e)
        ):
            level = PRECEDENCE["Atom"] + 1
        return str(super().parenthesize(e, level, *flags, **options))  # type: ignore[misc]

    def _print_Str(self, name: Basic) -> str:
        if self.plain:
            return re.sub(r"[\\{}]", "", name.name.replace(r"\tilde{x}", "snapshot"))
        shown = as_name(name.name, name.name)
        return f"{{{shown}}}" if set(shown) & set("^_'") else shown  # The time brings scripts of its own.

    def _print_Term(self, e: Basic) -> str:
        args = [self._print(arg) for arg in e.args]
        if _is_square(e):
            return (r"\|{0}\|^2", "|{0}|^2")[self.plain].format(*args)
        form = _FORMS[type(e)][self.plain]
        if not self.plain and _is_open(e):
            form = form.replace("[{0}]", " {0}")
        at = self._scripts(*self._time(*time_of(e))) if isinstance(e, Batch | Hit | Coin) else ""
        return form.format(*args, at=at, rest=", ".join(args[1:]))

    def _print_Relation(self, claim: terms.Relation) -> str:
        lhs, rhs = claim.args
        if isinstance(claim, terms.eq) or not lhs.is_Rational or rhs.is_Rational:
            return self._print_Term(claim)
        sign = ">" if isinstance(claim, terms.lt) else (r"\ge", ">=")[self.plain]
        return f"{self._print(rhs)} {sign} {self._print(lhs)}"

    def _time(self, run: Expr, *time: Expr) -> tuple[list[str], list[str]]:
        """Superscripts and subscripts. As in the paper, run r has no number, and epoch s carries s + 1."""
        if not time:
            return [], [self._print(run)]
        upper = self._print(time[0] + 1 if time[1:] else time[0])
        return [upper] if run == r else [f"({self._print(run)})", upper], list(map(self._print, time[1:]))

    def _scripts(self, upper: list[str], lower: list[str]) -> str:
        above, under = ",".join(upper), ",".join(lower)
        if self.plain:
            return (f"[{above}{under and ';'}{under}]" if above else f"_({under})").replace(" ", "")
        return (above and f"^{{{above}}}") + (under and f"_{{{under}}}")

    def _print_Iterate(self, e: Iterate) -> str:
        name, run, *time = e.args
        if e == Iterate(Str("X"), run):
            return _ENDS.get(run, ("x^{{({})}}", "x[({})]"))[self.plain].format(self._print(run))
        upper, lower = self._time(run, *time)
        shown = self._print(name) + self._scripts(upper, ["i"] * isinstance(e, Entry) + lower)
        # x(r, 0) need not be the run's start, so it must not read as that.
        taken = any(shown == forms[self.plain].format() for forms in _ENDS.values())
        return re.sub(r"(?<=[{[])", "t=", shown) if taken else shown

    def _print_Uniform_(self, claim: Uniform) -> str:
        chosen, (iterate, spans) = claim.args[0], claim.picks()
        ranges = [f"{self._print(index)} < {self._print(count)}" for index, count in spans]
        form = (r"{} \text{{ is drawn uniformly from }} {} \quad ({})", "{} ~ uniform{{{}: {}}}")[self.plain]
        return form.format(self._print(chosen), self._print(iterate), ", ".join(ranges))

    def _print_Forall(self, claim: Forall) -> str:
        variables, premises, body = claim.args
        rest, free, parts = list(premises), [], []
        for v in variables:
            count = rest[1].args[1] + 1 if rest[1:] and isinstance(rest[1], terms.le) else None
            if (
                count is None
                or tuple(rest[:2]) != below(v, count)
                or not (is_integer(v) and is_integer(count))
            ):
                free.append(self._print(v))
                continue
            del rest[:2]
            inclusive = count.as_coeff_Add()[0] == 1 and not count.is_number
            last = terms.le(v, count - 1) if inclusive else terms.lt(v, count)
            parts.append((r"0 \le ", "0 <= ")[self.plain] + self._print(last))
        if free:
            parts.insert(0, (r"\text{all } ", "all ")[self.plain] + ", ".join(free))
        parts += map(self._print, rest)
        joined = (r",\; ", ", ")[self.plain].join(parts)
        return self._print(body) + ((r" \quad ", "  ")[self.plain] + f"({joined})" if parts else "")

    def _as_ordered_terms(self, e: Add, order: object = None) -> list[Expr]:
        return list(ordered_terms(e))


def _is_square(e: Basic) -> bool:
    return isinstance(e, terms.dot) and e.args[0] == e.args[1]


def _is_open(e: Basic) -> bool:
    """Whether LaTeX sets this operator without brackets around its body."""
    return isinstance(e, terms.E | Sum) and isinstance(e.args[0], terms.Term)


class _Latex(_Notation, LatexPrinter):  # type: ignore[misc]
    plain = False

    def _print_Symbol(self, e: Symbol, style: str = "plain") -> str:
        return as_name(super()._print_Symbol(e, style), e.name)

    def _print_Mul(self, e: Expr) -> str:
        """Coefficients first, so that an expectation or a norm does not end up inside a fraction."""
        number, factors = e.as_coeff_mul()
        over, under = ([Integer(k)] if k != 1 else [] for k in (abs(number.p), number.q))
        main: list[Expr] = []
        for factor in ordered_factors(factors):
            quotient = factor.is_Pow or (isinstance(factor, power) and factor.base != EULER)
            if quotient and factor.exp.as_coeff_Mul()[0] < 0:
                under.append(power(factor.base, -factor.exp))
            else:
                (main if subterms(factor, terms.Term) - subterms(factor, terms.Weight) else over).append(
                    factor
                )
        if not under:
            parts = [self._product(over)] if over else []
        elif self._settings["fold_short_frac"]:
            parts = [self._product(over) + "/" + ("({})" if under[1:] else "{}").format(self._product(under))]
        else:
            top, bottom = (self._print(a[0]) if len(a) == 1 else self._product(a) for a in (over, under))
            parts = [rf"\frac{{{top}}}{{{bottom}}}"]
        return "- " * bool(number < 0) + r"\, ".join([*parts, self._product(main)] if main else parts)

    def _product(self, factors: list[Expr]) -> str:
        parts = [self.parenthesize(a, PRECEDENCE["Mul"], strict=True) for a in factors]
        for at, factor in enumerate(factors):
            if _is_open(factor) and factors[at + 1 :]:
                parts[at] = rf"\left({parts[at]}\right)"
            elif at and parts[at][0].isdigit():
                parts[at] = rf"\cdot {parts[at]}"
        return " ".join(parts) or "1"

    def _print_Pow(self, e: Pow) -> str:
        if e.base.is_Symbol and e.exp != S.Half and e.exp.as_coeff_Mul()[0] > 0:
            return f"{self.parenthesize_super(self._print(e.base))}^{{{latex(e.exp, slashes=True)}}}"
        if e.base.is_Add and e.exp.is_Rational and e.exp.q > 2 and e.exp > 0:
            return rf"\left({self._print(e.base)}\right)^{{{e.exp}}}"
        return str(super()._print_Pow(e))


class _Text(_Notation, StrPrinter):  # type: ignore[misc]
    plain = True

    def _print_Mul(self, e: Mul) -> str:
        """A product sets its powers as SymPy would its own, with negative exponents under the line."""
        return str(super()._print_Mul(Mul._from_args([_twin(factor) for factor in e.args])))


def _twin(e: Expr) -> Expr:
    """A factor for SymPy's printer, which must never set a quotient under the line without brackets."""
    if e.is_Pow and isinstance(e.base, power) and e.base.exp.as_coeff_Mul()[0] < 0:
        return Pow(e.base.twin(*e.base.args), e.exp, evaluate=False)
    # It would turn a base such as 1/2 over, and the power with it.
    return e.twin(*e.args) if isinstance(e, power) and not (e.base.is_Rational and e.base.p == 1) else e


_TEXT, _LATEX, _SLASHED = _Text(), _Latex(), _Latex({"fold_short_frac": True})


def latex(e: Basic, slashes: bool = False) -> str:
    """With `slashes`, quotients stay on one line, as in the paper's rates."""
    return (_SLASHED if slashes else _LATEX).doprint(e)


def text(e: Basic) -> str:
    return re.sub(r"(?<!\^)\*\*", "^", _TEXT.doprint(e))  # The star of f^* is no operator.
