"""Terms and claims in the paper's notation, as LaTeX or as plain text."""

import re
from typing import Any

from sympy import Add, Basic, Expr, Mul, Pow, Symbol
from sympy.core.symbol import Str
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from theory.checker import terms
from theory.checker.functions import power
from theory.checker.terms import Entry, Forall, Iterate, Sum, Uniform, below
from theory.symbols import k, r

# Each operation in LaTeX and in plain text; {0}, {1}, ... are its arguments.
_FORMS: dict[type, tuple[str, str]] = {
    terms.f: ("f({0})", "f({0})"),
    terms.f_i: ("f_i({0})", "f_i({0})"),
    terms.grad: (r"\nabla f({0})", "grad f({0})"),
    terms.grad_i: (r"\nabla f_i({0})", "grad f_i({0})"),
    terms.dot: (r"\langle {0}, {1} \rangle", "<{0}, {1}>"),
    terms.E: (r"\mathbb{{E}}[{0}]", "E[{0}]"),
    terms.Mean: (r"\mathrm{{mean}}_i[{0}]", "mean_i[{0}]"),
    terms.Batch: (r"\mathrm{{mean}}_{{i \in I_{{{last}}}}}[{0}]", "batch_({last})[{0}]"),
    terms.Hit: (r"[i \in I_{{{last}}}]", "[i in batch]"),
    terms.Coin: (r"B_{{{last}}}({0})", "coin({0})"),
    terms.Sum: (r"\sum_{{{1} < {2}}} [{0}]", "sum_({1} < {2})[{0}]"),
    terms.Weight: ("{0}_{{{last}}}", "{0}[{last}]"),
    terms.le: (r"{0} \le {1}", "{0} <= {1}"),
    terms.lt: ("{0} < {1}", "{0} < {1}"),
    terms.eq: ("{0} = {1}", "{0} = {1}"),
}


def _scripts(e: Iterate) -> tuple[Str, list[Expr], list[Expr]]:
    """The paper's letter, superscripts and subscripts. It does not number the runs."""
    name, run, *time = e.args
    entry = [Symbol("i")] if isinstance(e, Entry) else []
    if name.name == "X":
        return (Str("x"), [], [Symbol("a")]) if run == r + 1 else (Str("x"), [run.subs(r, 0)], [])
    if run not in (r, k):
        return name, [], [*entry, run, *time]
    # An epoch's iterates carry s + 1, and its snapshot s.
    return name, [time[0] + 1] if len(time) > 1 else time, [*entry, *time[1:]]


class _Notation:
    """What the two printers share. `plain` picks a column of the forms."""

    plain: bool

    def _print(self, e: Basic, **options: Any) -> str:
        """A product sets its powers as SymPy would its own, with negative exponents under the line."""
        if isinstance(e, Mul):
            e = Mul._from_args([a.twin(*a.args) if isinstance(a, power) else a for a in e.args])
        return str(super()._print(e, **options))  # type: ignore[misc]

    def _print_Str(self, name: Basic) -> str:
        return (
            re.sub(r"[\\{}]", "", name.name.replace(r"\tilde{x}", "snapshot"))
            if self.plain
            else str(name.name)
        )

    def _print_Term(self, e: Basic) -> str:
        args = [self._print(arg) for arg in e.args]
        if isinstance(e, terms.dot) and e.args[0] == e.args[1]:
            return (r"\|{0}\|^2", "|{0}|^2")[self.plain].format(*args)
        form = _FORMS[type(e)][self.plain]
        if not self.plain and isinstance(e, terms.E | Sum) and isinstance(e.args[0], terms.Term):
            form = form.replace("[{0}]", " {0}")
        return form.format(*args, last=args[-1])

    def _print_Relation(self, claim: terms.Relation) -> str:
        lhs, rhs = claim.args
        if isinstance(claim, terms.eq) or not lhs.is_Rational or rhs.is_Rational:
            return self._print_Term(claim)
        sign = ">" if isinstance(claim, terms.lt) else (r"\ge", ">=")[self.plain]
        return f"{self._print(rhs)} {sign} {self._print(lhs)}"

    def _print_Iterate(self, e: Iterate) -> str:
        name, upper, lower = _scripts(e)
        above, under = (",".join(map(self._print, indices)) for indices in (upper, lower))
        if self.plain:
            return f"{self._print(name)}[{';'.join(filter(None, (above, under)))}]".replace(" ", "")
        return f"{name.name}{f'^{{{above}}}' if above else ''}{f'_{{{under}}}' if under else ''}"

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
            if count is None or tuple(rest[:2]) != below(v, count):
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
        return sorted(e.as_ordered_terms(), key=lambda a: a.could_extract_minus_sign())


class _Latex(_Notation, LatexPrinter):  # type: ignore[misc]
    plain = False

    def _print_Mul(self, e: Mul) -> str:
        """Coefficients first, so that an expectation or a norm does not end up inside a fraction."""
        main = [factor for factor in e.args if isinstance(factor, terms.Term) or _is_sum_of_terms(factor)]
        coefficient = Mul(*(factor for factor in e.args if factor not in main))
        if not main or coefficient.has(terms.Term) or coefficient.is_Add or coefficient in (1, -1):
            return str(super()._print_Mul(e))
        factors = (rf"\left({self._print(a)}\right)" if a.is_Add else self._print(a) for a in main)
        return r"\, ".join([self._print(coefficient), *factors])

    def _print_Pow(self, e: Pow) -> str:
        if e.base.is_Symbol and e.exp.is_Rational and e.exp > 0 and e.exp.q > 2:
            return f"{self.parenthesize_super(self._print(e.base))}^{{{e.exp}}}"
        return str(super()._print_Pow(e))


def _is_sum_of_terms(e: Expr) -> bool:
    return bool(e.is_Add and e.has(terms.Term))


class _Text(_Notation, StrPrinter):  # type: ignore[misc]
    plain = True


def latex(e: Basic) -> str:
    return str(_Latex().doprint(e))


def text(e: Basic) -> str:
    return str(_Text().doprint(e)).replace("**", "^")


def plain(markdown: str) -> str:
    """Markdown with inline mathematics, as it reads best in a terminal."""
    markdown = re.sub(r"\\t?frac{([^{}]*)}{([^{}]*)}", r"\1/\2", markdown)
    markdown = re.sub(r"\\mathbb{(.)}|\\(?:left|right|,|;)", r"\1", markdown)
    for command, sign in {"le": "<=", "ge": ">=", "lceil": "ceil(", "rceil": ")", "nabla": "grad"}.items():
        markdown = re.sub(rf"\\{command}\b", sign, markdown)
    return re.sub(r"[$\\]", "", markdown).translate(str.maketrans("{}", "()"))
