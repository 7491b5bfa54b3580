"""Markdown and LaTeX as HTML and MathML, which browsers typeset without a script."""

import re
from collections.abc import Mapping
from html import unescape
from itertools import pairwise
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


def mathml(latex: str, display: bool = False) -> Markup:
    # latex2mathml knows `aligned` under another name.
    latex = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{split}", latex)
    root = convert_to_element(latex, display="block" if display else "inline")
    del root.attrib["xmlns"]
    for element in root.iter():
        element.text = element.text and unescape(element.text)
        element.attrib.pop("href", None)
        if element.tag == "mo" and element.text in _BRACKETS:
            element.attrib |= {"lspace": "0", "rspace": "0"}
            # MathML stretches every bracket to its line's height; TeX only those after \left and \right.
            element.attrib.setdefault("stretchy", element.get("fence", "false"))
        if element.tag == "mi" and element.text in _UPRIGHT:
            element.set("mathvariant", "normal")
    for before, sign in (pair for element in root.iter() for pair in pairwise(element)):
        if before.text in _RELATIONS and sign.text == "−":
            sign.set("form", "prefix")
    return Markup(ElementTree.tostring(root, encoding="unicode", method="html"))


def _formula(latex: str, options: Mapping[str, Any]) -> str:
    return mathml(latex, options["display_mode"])


def _code(source: str, language: str = "python", _attributes: str = "") -> str:
    return highlight(source, PythonLexer(), HtmlFormatter(nowrap=True)) if language == "python" else ""


_BRACKETS = set("()[]{}|‖∥⟨⟩⌊⌋⌈⌉/")
_RELATIONS = set("=<>≤≥(,")
_UPRIGHT = set("∇ΓΔΘΛΞΠΣΦΨΩ")
# No raw HTML and no images: nothing that a user wrote can run, or make a request.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False, "highlight": _code})
    .enable("table")
    .disable("image")
    .use(dollarmath_plugin, renderer=_formula, allow_labels=False, double_inline=True)
)


def blocks(markdown: str) -> Markup:
    return Markup(_MARKDOWN.render(markdown))


def inline(markdown: str) -> Markup:
    return Markup(_MARKDOWN.renderInline(markdown))


def code(source: str) -> Markup:
    return Markup(_code(source))
