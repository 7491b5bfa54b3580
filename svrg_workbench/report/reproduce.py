"""The whole report: every notebook, `results.json` and the index."""

import sys
from pathlib import Path
from typing import Any

import joblib
from nbformat import NotebookNode

from solvers.data.download import fetch
from solvers.data.named import find
from svrg_workbench.experiment.protocol import PROFILES
from svrg_workbench.report import catalogue, pages, publish, results
from svrg_workbench.report.answer import Answer
from svrg_workbench.report.graph import dependency_graph


def write_report(out: Path, profile: str, jobs: int | None, scheduler: str | None) -> Answer:
    jobs = jobs or joblib.cpu_count()
    full_size = profile == "paper"
    # At full size the network's runs take every core. Otherwise it is one notebook among the others.
    sweep = {"profile": profile, "jobs": jobs if full_size else 1, "scheduler": scheduler}
    network = {"network": catalogue.checked("network", sweep)}
    others: dict[str, dict[str, Any]] = {name: {} for name in catalogue.NAMES if name not in network}

    with publish.staged(out) as folder:
        if full_size:
            _fetch_missing_data()
            executed = publish.execute(others, jobs) | publish.execute(network)
        else:
            executed = publish.execute(network | others, jobs)
        return write_pages(folder, {name: executed[name] for name in catalogue.NAMES})


def write_pages(folder: Path, notebooks: dict[str, NotebookNode]) -> Answer:
    for name, notebook in notebooks.items():
        publish.write_notebook(folder, name, notebook, has_index=True, others=notebooks)
    gathered = results.gather(notebooks)
    results.write(folder / "results.json", gathered)
    answer = Answer(gathered)
    context = {
        "title": "Does the paper hold?",
        "answer": answer,
        "headings": {name: pages.heading(notebook) for name, notebook in notebooks.items()},
        "figures": pages.marked(notebooks, "on_index"),
        "graph": dependency_graph(answer.ledger, answer.groups["statements"]),
    }
    pages.write_page(folder / "index.html", "index.html", context, pages.proofs(notebooks))
    return answer


def _fetch_missing_data() -> None:
    """A set that cannot be had is reported as not run. A damaged one stops the report when it is read."""
    for name in PROFILES["paper"].datasets:
        if find(name) is None:
            try:
                fetch(name)
            except OSError as error:
                print(f"{name} will not be run: {error}", file=sys.stderr)
