"""The comparison of methods on a user's data."""

import re
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator
from tqdm import tqdm

from solvers.data import Dataset, Split, load
from svrg_workbench.fitting import listed, models, runs, traces
from svrg_workbench.fitting.comparison import Entry, clear_winner, enter, finals, median_run
from svrg_workbench.fitting.recipe import Recipe
from svrg_workbench.method_names import LATER_METHODS
from svrg_workbench.report.cells import (
    Count,
    Names,
    NotebookParameters,
    Number,
    Seed,
    Text,
    literal,
    progress_stream,
    record,
    say,
    table,
)
from svrg_workbench.report.chapters import compare_figures

PAPERS_METHODS = ("svrg", "sgd", "sgd-t-inverse", "gd")

# papermill turns a column's number into an int.
Columns = Annotated[Names, BeforeValidator(lambda value: str(value) if isinstance(value, int) else value)]


class Parameters(NotebookParameters):
    data: Text
    test: Text
    label: Text
    drop: Columns
    keep: Columns
    missing: Literal["drop", "mean"] | None
    header: bool | None
    decimal: Literal["point", "comma"] | None
    encoding: Text
    folder: Text
    model: Text
    l2: Annotated[Number, Field(ge=0)]
    standardise: bool
    intercept: bool
    methods: Names
    batch: Count | None
    passes: Annotated[Number, Field(gt=0)]
    seed: Seed
    seeds: Count

    @field_validator("model")
    @classmethod
    def _is_a_model(cls, name: str) -> str:
        return models.Model(name or None).name or ""

    @field_validator("methods")
    @classmethod
    def _are_methods(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name if listed.file(name) else Recipe(name, 1).method for name in dict.fromkeys(names))


def example() -> Dataset:
    """The fours and nines of `mnist-5k`."""
    digits = load("mnist-5k")

    def part(split: Split) -> Split:
        kept = np.isin(split.labels, (4, 9))
        halved = split.features[kept].reshape(-1, 14, 2, 14, 2).mean(axis=(2, 4))
        return Split(halved.reshape(-1, 14 * 14), (split.labels[kept] == 9).astype(np.int64))

    note = "No file was given, so this is an example: the fours and nines of mnist-5k, at 14 by 14 pixels."
    test = digits.test and part(digits.test)
    return Dataset("mnist-5k, 4 against 9", part(digits.train), test, ("4", "9"), (note,))


def check_inputs(p: Parameters) -> None:
    """Refuse a bad file before a kernel is started for it."""
    if p.data or p.test or p.label or p.drop or p.keep or any(map(listed.file, p.methods)):
        _recipes(_built(p)[1], p)


def _built(p: Parameters) -> tuple[Dataset, models.Task]:
    model = models.Model(p.model or None, p.l2, standardise=p.standardise, intercept=p.intercept)
    if not p.data and (p.test or p.label or p.drop or p.keep):
        raise ValueError(
            "The parameters test, label, drop and keep describe a file; give it as the parameter data."
        )
    try:
        data = (
            example()
            if not p.data
            else load(
                p.data,
                test=p.test or None,
                folder=p.folder or None,
                regression=model.regression,
                label=p.label or None,
                drop=p.drop,
                keep=p.keep,
                missing=p.missing,
                header=p.header,
                decimal=None if p.decimal is None else "," if p.decimal == "comma" else ".",
                encoding=p.encoding or None,
            )
        )
        return data, models.build(data, model)
    except ValueError as error:
        raise ValueError(_as_parameters(str(error))) from None


def read(p: Parameters) -> models.Task:
    """Read the data and build the problem, and tell how."""
    data, task = _built(p)
    tested = f"and {len(data.test.labels):,} to test on" if data.test else "and no test set"
    say(f"**{literal(data.name)}** has {data.n:,} samples of {data.d:,} features, {tested}.")
    say("\n".join(f"- {literal(_as_parameters(note))}" for note in task.notes))
    warnings = list(map(_as_parameters, data.warnings))
    if task.warning:
        warnings.append(f"{task.warning} Add -p standardise true to scale the columns alike.")
    for warning in warnings:
        say(f"**Warning.** {literal(warning)}")
        print(f"Warning: {warning}", file=progress_stream())
    record(data={data.name: data.digest}, n=data.n, d=data.d, model=task.model.name)
    return task


def _as_parameters(message: str) -> str:
    """A message that suggests flags of `svrg run`, for a reader who has `-p` instead."""
    message = message.replace(" --no-header", " -p header false").replace(" --header", " -p header true")
    return re.sub(r" --(test|label|drop|keep|missing|decimal|encoding|model)\b", r" -p \1", message)


def _recipes(task: models.Task, p: Parameters) -> dict[str, Recipe]:
    # The later methods have compiled loops for the linear models only.
    methods = p.methods or PAPERS_METHODS + LATER_METHODS * (task.model.name != "network")
    batch = p.batch or runs.default_batch(task)
    # SARAH's first step is the full gradient's, so with one more its epoch costs what SVRG's does.
    lengths = {"sarah": -(-task.problem.n // batch) + 1}
    return {
        name: listed.recipe(name, task, p.passes, p.batch)
        if listed.file(name)
        else Recipe(name, p.passes, batch=batch, epoch_length=lengths.get(name))
        for name in methods
    }


def compare(task: models.Task, p: Parameters) -> list[Entry]:
    recipes = _recipes(task, p)
    titles = listed.titles(recipes)
    with tqdm(desc="Tuning", unit=" runs", file=progress_stream(), delay=3, leave=False, disable=None) as bar:
        return [
            replace(enter(task, recipe, p.seed, p.seeds, bar.update), method=name, title=titles[name])
            for name, recipe in recipes.items()
        ]


def show_results(entries: list[Entry]) -> None:
    measures = [name for name in traces.MEASURES if name in entries[0].tuned_runs[0].trace]
    results = {
        entry.method: {
            **entry.tuned.recipe.usual_parameters(),
            "parameters": entry.tuned.recipe.parameters(),
            **{name: finals(entry.tuned_runs, name) for name in measures},
            "certified_step": entry.certified and entry.certified.recipe.step,
            "certified_loss": finals(entry.certified_runs, "loss"),
        }
        for entry in entries
    }
    record(methods=results)
    if winner := clear_winner(entries):
        say(f"**{literal(winner.title)}** ends with the least training loss, on every seed.")
    elif len(entries) > 1:
        say("**No method is ahead on every seed**: the least final losses overlap, or agree to six digits.")

    def row(entry: Entry) -> list[object]:
        losses, middle = finals(entry.tuned_runs, "loss"), median_run(entry.tuned_runs)
        lost = sum(result.diverged for result in entry.tuned_runs)
        return [
            literal(entry.title),
            float(middle.trace["passes"][-1]),
            "diverged" if middle.diverged else f"{finals([middle], 'loss')[0]:.6g}",
            f"{lost} diverged" if lost else float(f"{max(losses) - min(losses):.2g}"),
            *(None if middle.diverged else float(f"{middle.trace[name][-1]:.3g}") for name in measures[1:]),
        ]

    table(
        ["Method", "Passes", "Training loss", "Its range", r"$\|\nabla f\|^2$", "Test error"][
            : 3 + len(measures)
        ],
        map(row, sorted(entries, key=lambda entry: finals([median_run(entry.tuned_runs)], "loss"))),
        "The end of each method's median run at its tuned step, and the range of the loss over the seeds. "
        "An epoch that has begun is finished, so some methods take more passes than asked.",
    )
    compare_figures.curves(entries, measures)


def show_steps(entries: list[Entry]) -> None:
    def row(entry: Entry) -> list[object]:
        tuned, certified = entry.tuned.recipe, entry.certified
        edge = " (edge of the grid)" * bool(entry.tuned.grid and entry.tuned.grid.at_edge)
        cells: list[object] = [
            literal(entry.title),
            f"{tuned.step:g}{edge}" + f", decay {tuned.decay}" * bool(tuned.decay)
            if entry.tuned.grid
            else "not tuned",
        ]
        if certified is None:
            return [*cells, None, None, None]
        loss = finals([median_run(entry.certified_runs)], "loss")[0]
        return [*cells, certified.recipe.step, f"`{certified.statement}`", f"{loss:.6g}"]

    table(
        ["Method", "Tuned step", "Certified step", "By", "Loss with it"],
        map(row, entries),
        "A dash means that no statement applies: the network has no known $L$, SGD's guarantee needs "
        "bounded gradients (so $\\ell_2 = 0$), and none covers t-inverse steps.",
    )
    recipes = [(entry.title, entry.tuned.recipe) for entry in entries if entry.is_file]
    if recipes:
        table(
            ["Your method", "Ran with"],
            [(literal(title), literal(", ".join(recipe.settings())) or None) for title, recipe in recipes],
            "A step that you give is not tuned. This report certifies no step for a file; `svrg analyse` "
            "does that for an update rule.",
        )
    if any(entry.tuned.grid for entry in entries):
        compare_figures.trials(entries)
