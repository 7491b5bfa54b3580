"""What the `network` notebook shows: the paper's experiment, and a result for each of its claims."""

import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from solvers.data.catalog import usual_name
from solvers.data.named import fetch_command
from svrg_workbench.experiment import figures
from svrg_workbench.experiment.claims import CONFIDENCE, SUBSTANTIAL, claims_on, evidence, judge
from svrg_workbench.experiment.network_run import BATCH
from svrg_workbench.experiment.procedure import run_experiment
from svrg_workbench.experiment.protocol import (
    METHODS,
    PROFILES,
    SETTINGS,
    Activation,
    Profile,
    Protocol,
    Size,
    protocol_for,
)
from svrg_workbench.experiment.reference import TOLERANCE, against_reference
from svrg_workbench.experiment.results import MEASURES, Result
from svrg_workbench.experiment.sweeps import Sweep
from svrg_workbench.report.cells import (
    Count,
    Finding,
    Names,
    NotebookParameters,
    Text,
    figure,
    findings,
    progress_stream,
    record,
    say,
    table,
)
from theory.arithmetic.evaluation import evaluate
from theory.paper.formulas import THEOREM_7, prescribed
from theory.symbols import eta


def _known_sets(names: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(map(usual_name, names))
    if not names or not set(names) <= set(SETTINGS):
        raise ValueError(f"choose among {', '.join(SETTINGS)}; the `compare` notebook takes other data")
    return names


class Parameters(NotebookParameters):
    profile: Profile
    datasets: Annotated[Names, AfterValidator(_known_sets)] | None
    activation: Activation
    passes: Count | None
    tuning_passes: Count | None
    seeds: Count | None
    jobs: Count | None
    scheduler: Text | None

    @model_validator(mode="after")
    def _outlast_the_warm_start(self) -> Self:
        self.protocols()
        return self

    def protocols(self) -> dict[str, Protocol]:
        default = PROFILES[self.profile]
        size = Size(
            self.datasets or default.datasets,
            self.passes or default.passes,
            self.tuning_passes or default.tuning_passes,
            self.seeds or default.seeds,
        )
        return {name: protocol_for(name, size, self.activation) for name in size.datasets}


@dataclass(frozen=True)
class Experiment:
    results: list[Result]
    not_run: dict[str, str]  # Why, and the command that would run it.


def run(parameters: Parameters) -> Experiment:
    protocols = parameters.protocols()
    record(parameters={"seeds": next(iter(protocols.values())).seeds})  # The profile may have set it.
    with Sweep(parameters.jobs, parameters.scheduler, progress_stream()) as sweep:
        results = run_experiment(protocols, sweep)
    record(data={result.name: result.digest for result in results}, results=list(map(asdict, results)))
    not_run = {
        name: f"Not on this machine; `{fetch_command(name)}` gets it."
        if name in protocols
        else "`svrg reproduce --profile paper` runs it."
        for name in dict.fromkeys([*protocols, *PROFILES["paper"].datasets])
        if name not in [result.name for result in results]
    }
    return Experiment(results, not_run)


def show_claims(experiment: Experiment) -> None:
    say(
        "The rule is the same for every run. SVRG meets the SGD schedule with the lower training loss, "
        f"at the last pass and seed by seed. A claim is *reproduced* if the {CONFIDENCE:.0%} Student "
        "interval of the mean difference (in brackets) lies wholly on its side, *not reproduced* if it lies "
        "wholly on the other, and *inconclusive* otherwise. “About the same” means within "
        f"{100 * SUBSTANTIAL:g} percentage point. Each interval stands alone, and covers the luck of the "
        "seed but not that of the test set."
    )
    found = [
        Finding(claim, judge(result, measure).outcome, evidence(result, measure), _title(result))
        for result in experiment.results
        for measure, claim in claims_on(result.name).items()
    ]
    if found:
        findings(found)
    for name, reason in experiment.not_run.items():
        title = SETTINGS[name].title
        record(
            findings=[asdict(Finding(claim, "not run", reason, title)) for claim in claims_on(name).values()]
        )
    say(
        "\n".join(f"- {SETTINGS[name].title}: **not run**. {why}" for name, why in experiment.not_run.items())
    )
    if any(result.name == "mnist-5k" for result in experiment.results):
        say("mnist-5k is 5,000 of MNIST's digits. It exercises the whole path, but is not the paper's data.")
    if any(result.protocol.activation == "relu" for result in experiment.results):
        say("**ReLU is outside the theory**: with it the loss is not smooth, and no theorem applies.")


def show_curves(results: Sequence[Result]) -> None:
    if not results:
        return
    figure(
        figures.draw_curves(results),
        "The paper's Figures 1 and 2, from about the end of SVRG's warm start. "
        "A line is the median over seeds, and its band is their range.",
        on_index=True,
    )
    rows = [
        (
            _title(result),
            METHODS[method],
            *(
                (tuned.typical("loss"), tuned.typical("grad_norm_sq"), f"{tuned.typical('test_error'):.2%}")
                if not any(run.diverged for run in tuned.runs)
                else ("diverged", None, None)
            ),
        )
        for result in results
        for method, tuned in result.methods.items()
    ]
    caption = "Means over seeds at the last pass; that of the gradient is geometric."
    table(["Data", "Method", *MEASURES.values()], rows, caption)


def show_tuning(results: Sequence[Result]) -> None:
    if not results:
        return
    table(
        ["Data", "$n$", "Features", r"$\ell_2$", "Activation", "Warm start", "Tuned at", "Run to", "Seeds"],
        [
            (
                _title(result),
                result.n,
                result.d,
                p.l2,
                p.activation,
                p.warm_start,
                p.tuning_passes,
                p.passes,
                p.seeds,
            )
            for result in results
            for p in [result.protocol]
        ],
        "The protocol of this run. Lengths are in passes.",
    )
    figure(figures.draw_tuning(results), "Each candidate that did not diverge. The winners are ringed.")
    rows = [
        (
            _title(result),
            METHODS[method],
            tuned.step,
            tuned.decay or None,
            len(tuned.candidates) - tuned.widened,
            f"{tuned.widened}, **still at the edge**" if tuned.at_edge else tuned.widened,
            sum(candidate.loss is None for candidate in tuned.candidates),
        )
        for result in results
        for method, tuned in result.methods.items()
    ]
    headers = ["Data", "Method", r"$\eta_0$", r"$\eta'$", "First grid", "Added by widening", "Diverged"]
    table(headers, rows, "The winning steps, and the number of candidates behind each.")
    if any(result.protocol.tuning_passes < result.protocol.passes for result in results):
        say(
            "The steps were tuned on shorter runs than those judged. A decaying step goes on shrinking by "
            "itself, but SGD's best fixed step falls with the length of the run, so its curve may be "
            "pessimistic. Set `tuning_passes` to `passes` to tune at full length."
        )


def show_variance(results: Sequence[Result]) -> None:
    if results:
        caption = "Along SVRG's run. Below the dotted line, SVRG's direction is the steadier."
        figure(figures.draw_variance(results), caption)


def show_steps(results: Sequence[Result]) -> None:
    rows = []
    for result in results:
        svrg = result.methods["svrg"]
        if estimates := [run.smoothness for run in svrg.runs if run.smoothness]:
            smoothness = statistics.median(estimates)
            step = evaluate(prescribed(THEOREM_7)[eta], n=result.n, b=BATCH, L=smoothness)
            rows.append((_title(result), smoothness, step, svrg.step, int(float(f"{svrg.step / step:.2g}"))))
            record(steps=[{"data": result.name, "estimated_smoothness": smoothness, "theorem_step": step}])
        else:
            say(f"{_title(result)} has no estimate of $L$: the loss is not smooth, or SVRG diverged.")
    if rows:
        headers = ["Data", "$L$ (estimate)", "Theorem 7's step (estimate)", "Tuned step", "Ratio (estimate)"]
        table(headers, rows, "The tuned step against the theorem's, at the median estimate over seeds.")


def show_reference(results: Sequence[Result]) -> None:
    sentences, rows = [], []
    for result in results:
        comparisons = against_reference(result)
        differing = [each for each in comparisons if not each.agrees]
        agrees = not differing if comparisons else None
        record(reference=[{"data": result.name, "agrees": agrees}])
        verb = {
            True: "agrees with the",
            False: "**differs** from the",
            None: "was run with settings that have no",
        }
        sentences.append(f"{_title(result)} {verb[agrees]} reference")
        rows += [
            (
                _title(result),
                METHODS[each.method],
                MEASURES[each.measure],
                each.measured,
                each.reference,
                each.agrees,
            )
            for each in comparisons
        ]
    agreement = "; ".join(sentences) if sentences else "No data set was run, so none was compared"
    agreement += f" (tolerance: {TOLERANCE})." if rows else "."
    record(agreement=agreement)
    say(agreement)
    if rows:
        headers = ["Data", "Method", "At the last pass", "This run", "Stored reference", "Agree"]
        table(
            headers, rows, "The only numbers on this page that this run did not compute are the reference's."
        )


def _title(result: Result) -> str:
    return SETTINGS[result.name].title
