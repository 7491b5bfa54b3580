"""Markdown with inline mathematics, as it reads best in a terminal."""

import re

_TOKEN = re.compile(r"\\sqrt\[\w+\]|\\[A-Za-z]+|\\.|.", re.DOTALL)
_SIGNS = {"le": "<=", "ge": ">=", "times": "*", "cdot": "*", "nabla": "grad", "langle": "<", "rangle": ">"}
_SIGNS |= {"rceil": ")", "rfloor": ")", "quad": " ", **dict.fromkeys(["left", "right", ",", ";"], "")}


def plain(markdown: str) -> str:
    r"""The text without LaTeX. A quotient gets the brackets that keep its meaning.

    >>> plain(r"$\frac{1}{2 L} \le \frac{a + 1}{\frac{1}{b^{10}}}$, $\left\lfloor{\frac{n}{2}}\right\rfloor$")
    '1/(2 L) <= (a + 1)/(1/b^(10)), floor(n/2)'
    """
    try:
        return _row(_TOKEN.findall(markdown)[::-1], None)
    except RecursionError:
        return markdown


def _row(tokens: list[str], end: str | None) -> str:
    parts = []
    while tokens and (token := tokens.pop()) != end:
        parts.append(_spelt(token, tokens))
    return "".join(parts)


def _spelt(token: str, tokens: list[str]) -> str:
    if token == "{":
        return f"({_row(tokens, '}')})"
    if token in ("^", "_"):
        script = _argument(tokens)
        return token + (f"({script})" if script[1:] else script)
    if not token.startswith("\\"):
        return {"$": "", "}": ")"}.get(token, token)
    command, _, order = token[1:].removesuffix("]").partition("[")
    if order:
        return f"({_argument(tokens)})^(1/{order})"
    if command in ("frac", "tfrac") and tokens[-1:] == ["{"]:
        return f"{_bracketed(_argument(tokens), '.[-+]')}/{_bracketed(_argument(tokens), '[-+*/ ]')}"
    if command in ("lceil", "lfloor"):
        return f"{command[1:]}({_argument(tokens)}"
    return _argument(tokens) if command in ("mathbb", "mathrm", "text") else _SIGNS.get(command, token[1:])


def _argument(tokens: list[str]) -> str:
    """What the next braces hold, if braces come next."""
    if tokens[-1:] != ["{"]:
        return ""
    tokens.pop()
    return _row(tokens, "}")


def _bracketed(part: str, looser: str) -> str:
    """In brackets, if it has an operator that binds less than a quotient's line."""
    outside = part
    while (shorter := re.sub(r"\([^()]*\)", "x", outside)) != outside:
        outside = shorter
    return f"({part})" if re.search(looser, outside) else part
