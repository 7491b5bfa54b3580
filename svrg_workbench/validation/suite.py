"""The checks that `svrg validate` runs. The notebooks run the same ones, a topic each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.plans import TOPICS
from svrg_workbench.validation.plans.jobs import Job
from svrg_workbench.validation.scaling import Exponent


@dataclass
class Validation:
    checks: list[Check] = field(default_factory=list)
    exponents: list[Exponent] = field(default_factory=list)


def select(ids: Sequence[str] = ()) -> list[Job]:
    """The jobs for these statements, or all of them."""
    jobs = [job for plan in TOPICS.values() for job in plan()]
    covered = dict.fromkeys(job.statement for job in jobs)
    for id in ids:
        if id not in covered:
            raise ValueError(f"No run is held against {id!r}; the ids are {', '.join(covered)}.")
    return [job for job in jobs if not ids or job.statement in ids]


def validate(jobs: Iterable[Job]) -> Validation:
    done = Validation()
    for job in jobs:
        if isinstance(found := job.run(), Exponent):
            done.exponents.append(found)
            found = found.check()
        done.checks += found if isinstance(found, list) else [found]
    return done
