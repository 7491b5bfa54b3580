"""Words and formulas as ASCII that pdflatex sets with its default fonts, in lines that can break."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache

from theory.notation.formulas import GREEK, Node, parse, pieces


def _table(entries: str) -> dict[str, str]:
    """Each entry is a character, followed by its LaTeX."""
    return {entry[0]: entry[1:] for entry in entries.split()}


def _greek(name: str) -> str:
    case = "CAPITAL" if name.istitle() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.lower().replace('lambda', 'lamda')}")


_SIGNS = {_greek(name): f"\\{name}" for name in GREEK.split() if not name.startswith("var")} | _table(
    r"""≤\le ≥\ge ≠\ne ≈\approx −- ×\times ·\cdot ±\pm ∇\nabla ∞\infty ∈\in →\to ←\leftarrow ‖\| ⟨\langle
    ⟩\rangle ∑\Sigma √\surd ∂\partial …\ldots ∎\square ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil µ\mu ϵ\epsilon ϕ\phi
    ∆\Delta ς\varsigma ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX οo << >> || \\backslash {\{ }\}"""
)
_LETTERS = _table(
    r"“`` ”'' ‘` ’' –-- —--- ß\ss ø\o Ø\O å\aa Å\AA æ\ae Æ\AE œ\oe Œ\OE ł\l Ł\L ı\i %\% &\& #\#"
)
# The typewriter font has all of ASCII. LaTeX's own commands for some of these need a font that may be absent.
_LETTERS |= {c: rf"\texttt{{\char{ord(c)}}}" for c in '$_^~"`'}
_ACCENTS = _table("\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030bH \u030cv \u0327c")

_OPENS, _CLOSES = {"(", "[", r"\{", r"\langle"}, {")", "]", r"\}", r"\rangle"}
# What a line may break before, with the penalty outside all brackets.
_BREAKS = dict.fromkeys((r"\le", r"\ge", "<", ">", "=", r"\quad"), 0) | {"+": 30, "-": 30, r"\,": 200}
_WIDEST = 48  # Letters in a fraction or a root, which cannot break.


@cache
def words(text: str) -> str:
    r"""Exactly these characters. One that the fonts lack is given by its code.

    >>> print(words(r"5% of \x, é, η, 猫"))
    5{\%} of \ensuremath{\backslash}x, {\'{e}}, \ensuremath{\eta}, [U+732B]
    """
    spaced = re.sub(r"\s+", " ", unicodedata.normalize("NFC", text))
    return re.sub(r"\S{25,}|.", lambda run: r"\allowbreak{}".join(map(_letter, run[0])), spaced)


def _letter(c: str) -> str:
    if c in _SIGNS:
        return rf"\ensuremath{{{_SIGNS[c]}}}"
    if c in _LETTERS:
        return f"{{{_LETTERS[c]}}}"
    if c.isascii() and c.isprintable():
        return c
    base, *marks = list(unicodedata.normalize("NFKD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"{{\\{_ACCENTS[marks[0]]}{{{base}}}}}"
    if unicodedata.decomposition(c).startswith(("<super>", "<sub>")) and not marks:
        script = "^" if "super" in unicodedata.decomposition(c) else "_"
        return rf"\ensuremath{{{{}}{script}{{\text{{{_letter(base)}}}}}}}"
    return f"[U+{ord(c):04X}]"


def prose(text: str) -> str:
    """Words with `code` and $formulas$."""
    forms: dict[str, Callable[[str], str]] = {"words": words, "code": code, "formula": mathematics}
    return "".join(forms[kind](piece) for kind, piece in pieces(text))


def code(text: str) -> str:
    return rf"\texttt{{{words(text)}}}"


@cache
def mathematics(formula: str, display: bool = False) -> str:
    """A formula that breaks where it must: first before a relation, then before a sign, outermost first."""
    if not (row := parse(formula)):
        return code(formula)
    style = r"\displaystyle " if display else ""
    # In running text, a break between two words is the better one.
    return f"${style}{_breakable(row, 0 if display else 5, display)}$"


def _breakable(row: list[Node], depth: int, display: bool) -> str:
    found: list[str] = []
    row = _with_tall_brackets(row)
    before, letters, outermost = Node("("), 0, depth
    for node, after in zip(row, [*row[1:], Node(")")], strict=True):
        closes = node.token in _CLOSES or (node.token == r"\|" and after.token == "^")
        opens = not closes and node.token in (*_OPENS, r"\|")
        letters = letters + 1 if node.token.isalnum() else 0
        if found and not closes and node.token not in "^_',":
            signed = node.token in _BREAKS and before.token not in {*_OPENS, *_BREAKS, ",", r"\|"}
            cost = _BREAKS[node.token] if signed else 60 if before.token == "," else 600
            if signed or before.token == "," or node.fences[0] or before.fences[0] or letters > 30:
                found.append(rf"\penalty{min(cost + 100 * depth, 9000)} ")
        depth = max(depth + opens - closes, outermost)
        found += [r"\,"] * (before.token == r"\mathbb" and node.token == r"\mathrm")
        found += [r"\mathopen"] * (opens and node.token == r"\|")  # Or a minus after it is spaced as binary.
        found.append(_opened(node, depth, display, last=after.token in {*_BREAKS, *_CLOSES} - {r"\,"}))
        before = node
    return "".join(found)


def _with_tall_brackets(row: list[Node]) -> list[Node]:
    r"""Square brackets around a fraction or a sum, as \left[ and \right]."""
    found: list[Node] = []
    starts: list[int] = []
    for node in row:
        if node.token == "]" and starts and _is_tall(inside := found[(start := starts.pop()) + 1 :]):
            found[start:] = [Node(r"\left", [inside], ("[", "]"))]
        else:
            starts += [len(found)] * (node.token == "[")
            found.append(node)
    return found


def _opened(node: Node, depth: int, display: bool, last: bool) -> str:
    r"""TeX breaks nothing between \left and \right, under a root or in a fraction. So these are opened.

    A node that is not the `last` of its product then needs brackets.
    """

    def fenced(row: list[Node], left: str = "(", right: str = ")") -> str:
        inside = _breakable(row, depth + 1, display)
        if not _is_tall(row):
            return rf"\mathopen{{{left.strip('.')}}}{inside}\mathclose{{{right.strip('.')}}}"
        size = r"\bigg" if display else r"\big"
        return f"{size}l{left} {inside}{size}r{right} "

    if node.token == r"\left":
        return fenced(node.arguments[0], *node.fences)
    if node.token in (r"\mathrm", r"\text") and _width([node]) > _WIDEST:
        return r"\penalty9000 ".join(_whole([Node(node.token, [[letter]])]) for letter in node.arguments[0])
    if not node.token.startswith((r"\frac", r"\sqrt", "{", "^")) or _width([node]) <= _WIDEST:
        return _whole([node])
    parts = [fenced(argument) for argument in node.arguments]
    if node.token == "^":
        return rf"\mathbin{{\hat{{\ }}}}{parts[0]}"
    opened = r"\penalty100 /".join(parts)
    if root := re.fullmatch(r"\\sqrt\[?(\d*)\]?", node.token):
        opened += f"^{{1/{root[1] or 2}}}"
    return opened if last else f"({opened})"


def _whole(row: list[Node]) -> str:
    found = []
    for node in row:
        if node.token == r"\text":
            found.append(rf"\text{{{words(''.join(letter.token for letter in node.arguments[0]))}}}")
        elif node.token == r"\left":
            found.append(rf"\left{node.fences[0]} {_whole(node.arguments[0])}\right{node.fences[1]} ")
        elif not node.token.isascii():
            found.append(
                f"{_SIGNS[node.token]} " if node.token in _SIGNS else rf"\text{{{words(node.token)}}}"
            )
        elif node.token == r"\$":
            found.append(rf"\text{{{words('$')}}}")
        else:
            head = node.token.removeprefix("{") + " " * (node.token[1:].isalpha() and not node.arguments)
            found.append(head + "".join(f"{{{_whole(argument)}}}" for argument in node.arguments))
    return "".join(found)


def _width(row: list[Node]) -> float:
    """In letters, roughly."""
    total = 0.0
    for node in row:
        widths = [_width(argument) for argument in node.arguments]
        own = 2 if node.token in _BREAKS else not widths or 2 * bool(node.fences[0])
        total += own + max(widths, default=0) * (0.7 if node.token in "^_" else 1)
    return total


def _is_tall(row: list[Node]) -> bool:
    level = (node for node in row if node.token not in "^_")
    return any(node.token in (r"\frac", r"\sum") or any(map(_is_tall, node.arguments)) for node in level)
