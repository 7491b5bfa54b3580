"""The part of LaTeX that only sets mathematics. A user's name or title is a formula only if it is in it."""

import re
from dataclasses import dataclass, field
from functools import cache

GREEK = """alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi
    varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma
    Upsilon Phi Psi Omega"""
_SIGNS = """le leq ge geq ne neq ll gg approx sim simeq equiv propto in notin subset subseteq to mapsto
    rightarrow leftarrow Rightarrow pm mp times cdot circ ast star dagger prime top perp cup cap wedge vee mid
    nabla partial infty ell forall exists sum prod int dots ldots cdots backslash quad qquad
    log ln exp min max inf sup lim arg sin cos"""
_FONTS = """sqrt mathbb mathrm mathbf mathcal mathit mathsf mathfrak boldsymbol operatorname text
    bar hat tilde check breve acute grave dot ddot vec overline underline widehat widetilde"""
_BRACKETS = "langle rangle lfloor rfloor lceil rceil lvert rvert lVert rVert vert Vert | { }"
_DELIMITERS = {*"()[]|.", *(f"\\{name}" for name in _BRACKETS.split())}
# Each command, with the number of its arguments.
_COMMANDS = {
    f"\\{name}": count
    for count, names in enumerate([f"{GREEK} {_SIGNS} {_BRACKETS} , ; : ! % & # _ $", _FONTS, "frac tfrac"])
    for name in names.split()
} | {"\\ ": 0}
_TOKEN = re.compile(r"\\sqrt\[\d+\]|\\[A-Za-z]+|\\.|\s+|.", re.DOTALL)
_SPELT = {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", " ": r"\ ", "'": r"\prime ", "`": r"\prime "}


@dataclass
class Node:
    r"""A token with its arguments. A group is `{` with one, and so is a pair of `\left` and `\right`."""

    token: str
    arguments: list[list["Node"]] = field(default_factory=list)
    fences: tuple[str, str] = ("", "")


@cache
def parse(formula: str) -> list[Node] | None:
    r"""None if TeX might do anything with this but set it.

    >>> [parse(formula) is None for formula in (r"\frac12 x_t^2", r"\input{x}", "x_t_s", "{x", "^^5c")]
    [False, True, True, True, True]
    """
    try:
        return _row(_TOKEN.findall(formula)[::-1], None)
    except (ValueError, IndexError, RecursionError):
        return None


def _row(tokens: list[str], end: str | None, words: bool = False) -> list[Node]:
    row: list[Node] = []
    scripts = ""  # Those of the last symbol. A prime is a superscript, which a further one may only continue.
    while tokens or end:
        if tokens[-1] == end:
            tokens.pop()
            break
        if tokens[-1].isspace():
            tokens.pop()
            row += [Node(" ")] * words
            continue
        row.append(node := _node(tokens))
        scripts = scripts + node.token if node.token in "^_'" else ""
        if scripts.count("_") > 1 or not re.fullmatch(r"_?'*\^?_?", scripts):
            raise ValueError(scripts)
        if words and (len(node.token) > 1 or node.arguments):
            raise ValueError(node.token)
    return row


def _node(tokens: list[str]) -> Node:
    token = _next(tokens)
    if token == "{":
        return Node(token, [_row(tokens, "}")])
    if token == r"\left":
        left, inside, right = _next(tokens), _row(tokens, r"\right"), _next(tokens)
        if not {left, right} <= _DELIMITERS:
            raise ValueError(token)
        return Node(token, [inside], (left, right))
    count = 1 if token in "^_" else _COMMANDS.get(token.partition("[")[0])
    if count is None and (token[0] in "\\}$%#&~`" or not token.isprintable()):
        raise ValueError(token)
    return Node(token, [_argument(tokens, words=token == r"\text") for _ in range(count or 0)])


def _argument(tokens: list[str], words: bool) -> list[Node]:
    if (token := _next(tokens)) == "{":
        return _row(tokens, "}", words)
    if token in "^_'[" or words:
        raise ValueError(token)
    tokens.append(token)
    return [_node(tokens)]


def _next(tokens: list[str]) -> str:
    while (token := tokens.pop()).isspace():
        pass
    return token


def as_name(typeset: str, name: str) -> str:
    """The typeset name if that is a formula, and otherwise the name letter by letter."""
    if parse(typeset):
        return typeset
    letters = (_SPELT.get(c, f"\\{c}" if c in "{}$%#&_" else c) if c.isprintable() else "?" for c in name)
    return rf"\mathrm{{{''.join(letters)}}}"


def pieces(text: str) -> list[tuple[str, str]]:
    r"""Running text as "words", `code` and $formulas$. What is not clearly one of the last two is words.

    >>> pieces(r"$x$ costs $5, not $\input{x}$")
    [('formula', 'x'), ('words', ' costs $5, not $\\input{x}$')]
    """
    found, start = [], 0
    for match in re.finditer(r"`([^`]+)`|(?<!\\)\$(?!\s)((?:\\.|[^$\\])+)(?<!\s)\$(?!\d)", text):
        if match[1] or parse(match[2]):
            found += [
                ("words", text[start : match.start()]),
                ("code" if match[1] else "formula", match[0][1:-1]),
            ]
            start = match.end()
    return [(kind, piece) for kind, piece in [*found, ("words", text[start:])] if piece]
