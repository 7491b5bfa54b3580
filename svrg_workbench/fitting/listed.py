"""A file in a list of methods, with its parameters after it: `my_rule.py p=0.01 b=4`."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from svrg_workbench.fitting.file_recipe import FileRecipe, named
from svrg_workbench.fitting.models import Task
from svrg_workbench.fitting.recipe import Recipe

_PAIR = r"\s+(\w+)\s*=\s*([^\s=]+)"


def file(entry: str) -> tuple[str, list[tuple[str, str]]] | None:
    """The path and the parameters, or None for the name of a built-in method.

    >>> file("my rules/a.py p=1/100 b = 4"), file("saga")
    (('my rules/a.py', [('p', '1/100'), ('b', '4')]), None)
    """
    if found := re.fullmatch(rf"(.*?\.py)((?:{_PAIR})*)", entry, re.IGNORECASE):
        return found[1], re.findall(_PAIR, found[2])
    if "=" in entry or ".py " in entry.lower():
        raise ValueError(
            f"{entry!r} is not a file with its parameters, such as 'my_rule.py p=0.01 b=4'. Commas part the "
            "methods, and only a file takes parameters."
        )
    return None


def recipe(entry: str, task: Task, passes: float, batch: int | None) -> FileRecipe:
    """Unless the entry gives them, the step is to be tuned and the batch is `batch`, as for every method."""
    path, pairs = file(entry) or (entry, [])
    made = FileRecipe.read(path, pairs, {}, passes=passes)
    if batch and (name := named(made.file, "batch")):
        made = replace(made, given={name: batch, **made.given})
    made = replace(made, tune=made.step_name is not None and made.step is None)
    made.refuse_open(task, "{}={}")
    return made


def titles(recipes: Mapping[str, Recipe]) -> dict[str, str]:
    """A title for each entry. A file's leaves out the folder, unless two would then read alike."""
    short = {entry: Path(one.title).name + entry.removeprefix(one.method) for entry, one in recipes.items()}
    uses = Counter(short.values())
    return {entry: title if uses[title] == 1 else entry for entry, title in short.items()}
