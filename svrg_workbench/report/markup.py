"""Markdown and LaTeX as HTML and MathML, which browsers typeset without a script."""

import re
from collections.abc import Mapping
from functools import cache
from html import escape, unescape
from typing import Any
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

CODE_STYLE = HtmlFormatter(style="friendly").get_token_style_defs("pre")
# The only HTML that passes through, each as a paragraph of its own. Jupyter folds it too.
FOLD, UNFOLD = "<details><summary>Side conditions, all checked</summary>", "</details>"


@cache
def mathml(latex: str, display: bool = False) -> Markup:
    # latex2mathml knows `aligned` under another name.
    latex = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{split}", latex)
    root = convert_to_element(latex, display="block" if display else "inline")
    del root.attrib["xmlns"]
    for element in root.iter():
        element.text = element.text and unescape(element.text)
        element.attrib.pop("href", None)
        if element.tag == "mi" and element.text in _UPRIGHT:
            element.set("mathvariant", "normal")
    for row in root.iter():
        for before, sign in zip([None, *row], row, strict=False):
            if sign.tag == "mo" and sign.text in _TIGHT:
                # MathML would stretch every bracket to its line's height, and Chromium then pads it.
                tall = sign.get("fence") == "true" and row.find(".//mfrac") is not None
                sign.attrib |= {"lspace": "0", "rspace": "0", "stretchy": str(tall).lower()}
            elif sign.text in ("log", "min", "max"):
                sign.tag = "mo"
                sign.attrib |= {
                    "lspace": "0" if before is None or before.tag == "mo" else ".17em",
                    "rspace": ".1em",
                }
            elif sign.text == "−" and before is not None and before.text in _RELATIONS:
                sign.set("form", "prefix")
    return Markup(ElementTree.tostring(root, encoding="unicode", method="html"))


def _formula(latex: str, options: Mapping[str, Any]) -> str:
    return mathml(latex, options["display_mode"])


def _code(source: str, language: str = "python", _attributes: str = "") -> str:
    return highlight(source, PythonLexer(), HtmlFormatter(nowrap=True)) if language == "python" else ""


_TIGHT = set("()[]{}|‖∥⟨⟩⌊⌋⌈⌉/.")
_RELATIONS = set("=<>≤≥(,⟨‖")
_UPRIGHT = set("∇ΓΔΘΛΞΠΣΦΨΩ")
# No raw HTML and no images: nothing that a user wrote can run, or make a request.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False, "highlight": _code})
    .enable("table")
    .disable("image")
    .use(dollarmath_plugin, renderer=_formula, allow_labels=False, double_inline=True)
)


@cache
def blocks(markdown: str) -> Markup:
    html = _MARKDOWN.render(markdown)
    for tag in (FOLD, UNFOLD):
        html = html.replace(f"<p>{escape(tag)}</p>", tag)
    return Markup(html)


def inline(markdown: str) -> Markup:
    return Markup(_MARKDOWN.renderInline(markdown))


def code(source: str) -> Markup:
    return Markup(_code(source))
