"""Ways through the report, added to finished HTML: sections for the contents, and links to the proofs."""

import re
from collections.abc import Mapping
from html import escape, unescape

from markupsafe import Markup

from theory.ledger.typesetting import label

_SINGULAR = {"Theorems": "Theorem", "Lemmas": "Lemma", "Corollaries": "Corollary"}


def sections(html: str) -> list[tuple[str, Markup, Markup]]:
    """The anchor, heading and body of each section. The first is what stands above all headings."""
    parts = ["", *re.split("<h2>(.*?)</h2>", html)]
    return [
        ("-".join(["section", *re.findall(r"\w+", title.striptags().lower())]), title, Markup(body))
        for title, body in zip(map(Markup, parts[::2]), parts[1::2], strict=True)
    ]


def proved_in(html: str) -> list[str]:
    """The statements whose proofs this HTML shows."""
    return re.findall('<div class="proof" id="(.*?)">', html)


def linked(html: str, proofs: Mapping[str, str]) -> str:
    """Link each name of a statement to its proof, given the address of each id's proof.

    >>> linked("Lemmas 1 and 9, a page", {"lemma-1": "#a", "page": "#b"})
    'Lemmas <a href="#a">1</a> and 9, a page'
    """
    names = {label(id): to for id, to in proofs.items() if label(id) != id}
    names |= {f"<code>{id}</code>": to for id, to in proofs.items()}
    # Text is escaped, and its spaces may be unbreakable.
    spelt = (name if name[0] == "<" else escape(name) for name in sorted(names, key=len, reverse=True))
    single = "|".join(re.escape(name).replace(r"\ ", r"\s") for name in spelt) or "(?!)"
    several = rf"({'|'.join(_SINGULAR)})\s\d+(?:(?:,|\sand|\sto)\s\d+\b)*"
    kept = r"<(a|code|math|pre|svg|title)\b.*?</\3>|<[^>]*>"

    def link(name: str, text: str) -> str:
        return f'<a href="{names[name]}">{text}</a>' if name in names else text

    def replace(found: re.Match[str]) -> str:
        one, kind = found[1], _SINGULAR.get(found[2])
        if one:
            return link(" ".join(unescape(one).split()), one)
        return re.sub(r"\d+", lambda n: link(f"{kind} {n[0]}", n[0]), found[0]) if kind else found[0]

    return re.sub(rf"({single})(?!\d)|{several}|{kept}", replace, html, flags=re.DOTALL)
