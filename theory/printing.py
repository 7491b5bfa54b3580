"""Terms and claims in the paper's notation, as LaTeX or as plain text."""

import re
from collections.abc import Mapping
from typing import Any

from sympy import Add, Basic, Expr, Symbol
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from theory.checker import terms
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
    terms.Batch: (r"\mathrm{{mean}}_{{i \in I_{{{last}}}}}[{0}]", "batch[{0}]"),
    terms.Hit: (r"[i \in I_{{{last}}}]", "[i in batch]"),
    terms.Coin: (r"B_{{{last}}}({0})", "coin({0})"),
    terms.Sum: (r"\sum_{{{1} < {2}}} [{0}]", "sum_({1} < {2})[{0}]"),
    terms.Weight: ("{0}_{{{last}}}", "{0}[{last}]"),
    terms.le: (r"{0} \le {1}", "{0} <= {1}"),
    terms.lt: ("{0} < {1}", "{0} < {1}"),
    terms.eq: ("{0} = {1}", "{0} = {1}"),
}


class _Notation:
    """What the two printers share. `plain` picks a column of the forms."""

    plain: bool
    _print: Any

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
        return _FORMS[type(e)][self.plain].format(*args, last=args[-1])

    _print_Relation = _print_Term

    def _print_Iterate(self, e: Iterate) -> str:
        name, (run, *time) = self._print(e.args[0]), e.args[1:]
        if name == "X":
            name, upper, lower = "x", *{r: ([0], []), r + 1: ([], ["a"])}.get(run, ([run], []))
        elif run not in (r, k):
            upper, lower = [], [run, *time]
        else:
            # The paper numbers an epoch's iterates s + 1, and its snapshot s.
            upper, lower = [time[0] + 1] if len(time) > 1 else time, time[1:]
        above = ",".join(map(self._print, upper))
        under = ",".join(
            ["i"] * isinstance(e, Entry) + [a if isinstance(a, str) else self._print(a) for a in lower]
        )
        if self.plain:
            return f"{name}[{';'.join(filter(None, (above, under)))}]".replace(" ", "")
        return name + (f"^{{{above}}}" if above else "") + (f"_{{{under}}}" if under else "")

    def _print_Uniform(self, claim: Uniform) -> str:
        (chosen, iterate), ranges = claim.args, []
        while isinstance(iterate, Sum):
            iterate, index, count = iterate.args
            ranges.append(f"{self._print(index)} < {self._print(count)}")
        form = (r"{} \sim \text{{uniform}}\{{{} : {}\}}", "{} ~ uniform{{{}: {}}}")[self.plain]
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


class _Text(_Notation, StrPrinter):  # type: ignore[misc]
    plain = True


def latex(e: Basic, names: Mapping[Symbol, str] | None = None) -> str:
    return str(_Latex({"symbol_names": names or {}}).doprint(e))


def text(e: Basic) -> str:
    return str(_Text().doprint(e)).replace("**", "^")
