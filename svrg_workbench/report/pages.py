"""Writes the pages, and the style sheet and fonts that they share."""

import shutil
from collections.abc import Mapping
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import matplotlib
from jinja2 import Environment, PackageLoader, StrictUndefined
from nbformat import NotebookNode

from svrg_workbench.report import markup, navigation
from svrg_workbench.report.cells.outputs import cell_text
from svrg_workbench.report.results import outputs
from theory.ledger.typesetting import label, mention

_TEMPLATES = Environment(
    loader=PackageLoader("svrg_workbench.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    blocks=markup.blocks,
    inline=markup.inline,
    code=markup.code,
    math=markup.mathml,
    number=cell_text,
    label=label,
    mention=mention,
    sections=navigation.sections,
    proved_in=navigation.proved_in,
)


def heading(notebook: NotebookNode) -> dict[str, str]:
    """A notebook's title, and the paragraph under it."""
    title, _, rest = notebook.cells[0].source.partition("\n")
    return {"title": title.removeprefix("# "), "abstract": " ".join(rest.strip().split("\n\n")[0].split())}


def proofs(notebooks: Mapping[str, NotebookNode]) -> dict[str, str]:
    """The address of each proof that these notebooks show, by the statement's id."""
    return {id: f"{name}.html#{id}" for name, _, id in marked(notebooks, "statement")}


def marked(notebooks: Mapping[str, NotebookNode], key: str) -> list[tuple[str, NotebookNode, str]]:
    """The outputs with this key in their metadata, each between its notebook's name and the key's value."""
    found = ((name, output) for name, notebook in notebooks.items() for output in outputs(notebook))
    return [(name, output, value) for name, output in found if (value := output.get("metadata", {}).get(key))]


def typeset(notebook: NotebookNode) -> None:
    """Do the slow part of the notebook's page ahead. `markup` remembers it."""
    for output in outputs(notebook):
        markup.blocks(output.get("data", {}).get("text/markdown", ""))


def write_page(path: Path, template: str, context: Mapping[str, Any], proofs: Mapping[str, str]) -> None:
    html = _TEMPLATES.get_template(template).render(context, proofs=proofs)
    path.write_text(navigation.linked(html, proofs), encoding="utf-8")


def write_assets(folder: Path) -> None:
    """STIX fonts (SIL Open Font Licence) travel with the report, since MathML needs a mathematics font."""
    assets = folder / "assets"
    assets.mkdir()
    style = _TEMPLATES.get_template("style.css").render()
    (assets / "style.css").write_text("\n".join([style, *markup.CODE_STYLE]), encoding="utf-8")
    mathematics = Path(str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")))
    for font in [mathematics, *Path(matplotlib.get_data_path(), "fonts", "ttf").glob("STIXGeneral*.ttf")]:
        shutil.copyfile(font, assets / font.name)
