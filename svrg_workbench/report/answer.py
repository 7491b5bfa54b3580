"""The report's answer, read off `results.json` alone: what holds, what does not, and what was not run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import get_args

from theory.ledger import Group
from theory.ledger.rows import Row, is_settled
from theory.ledger.typesetting import mention

_SIDES = {
    "reproduced": "holds",
    "not reproduced": "fails",
    "inconclusive": "inconclusive",
    "not run": "not run",
}


class Answer:
    def __init__(self, results: Row) -> None:
        self.provenance: Row = results["provenance"]
        self.reports: Mapping[str, Row] = results["reports"]
        theory = self.reports["theory"]
        self.groups: dict[str, list[Row]] = {group: theory[group] for group in get_args(Group)}
        self.ledger = [statement for members in self.groups.values() for statement in members]
        self._rechecked: Mapping[str, str] = theory.get("rechecked", {})
        self.checks = self._from_every_report("checks")
        self.findings = self._from_every_report("findings")

    def _from_every_report(self, key: str) -> list[Row]:
        return [
            row | {"report": name} for name, report in self.reports.items() for row in report.get(key, ())
        ]

    def with_verdict(self, group: str, verdict: str) -> list[Row]:
        return [statement for statement in self.groups[group] if statement["printed"] == verdict]

    def checks_of(self, statement: Row) -> list[Row]:
        ids = {statement["id"], (statement["repaired"] or statement)["id"]}
        return [check for check in self.checks if check["statement"] in ids]

    def coq(self, statement: Row) -> str | None:
        """The version of Coq that accepted the statement's proof, or that of its repair."""
        proved = statement if statement["printed"] == "proved" else statement["repaired"] or statement
        return self._rechecked.get(proved["id"])

    @staticmethod
    def sharpest(checks: Iterable[Row]) -> float | None:
        """The largest measured/bound. A fitted exponent is no bound of the statement's, and is left out."""
        return max(
            (c["ratio"] for c in checks if c["evidence"] != "fit" and c["ratio"] is not None), default=None
        )

    @cached_property
    def claims_on_data(self) -> dict[str, dict[str, Row]]:
        """The findings that are judged on each data set, by claim and then by data set."""
        claims: dict[str, dict[str, Row]] = defaultdict(dict)
        for finding in self.findings:
            if finding["subject"]:
                claims[finding["claim"]][finding["subject"]] = finding
        return claims

    @property
    def failures(self) -> list[str]:
        """What fails the command. A repaired erratum or an experiment's result is an answer instead."""
        return [
            *(
                f"{mention(s['id'])} is {s['printed']}, with no proved repair"
                for s in self.ledger
                if not is_settled(s)
            ),
            *(
                f"{mention(c['statement'])} is {c['outcome']} on {c['problem']}"
                for c in self.checks
                if c["outcome"] != "holds"
            ),
        ]

    @property
    def headline(self) -> str:
        if self.failures:
            return "Not settled: this run leaves claims open or contradicts them."
        if not any(statement["printed"] == "refuted" for statement in self.ledger):
            return "The theory holds as printed."
        # Corollary 4 is the paper's main result, O(n + n^(2/3)/eps).
        if any(statement["id"] == "corollary-4" for statement in self.with_verdict("statements", "proved")):
            return "The main result holds. Some other statements need a repair."
        return "The main result holds only after a repair."

    @property
    def summary(self) -> dict[str, list[str]]:
        """Plain sentences under four headings. A heading with nothing to say is left out."""
        lines: dict[str, list[str]] = {side: [] for side in _SIDES.values()}
        for group, name in [
            ("statements", "numbered statements are proved as printed"),
            ("table1", "cells of Table 1 are proved as printed"),
            ("beyond", "results beyond the paper are proved"),
        ]:
            lines["holds"].append(
                f"{len(self.with_verdict(group, 'proved'))} of {len(self.groups[group])} {name}."
            )
        if true_cost := self.reports.get("true-cost", {}).get("answer"):
            lines["holds"].append(f"{true_cost}. So that order is no artefact of the paper's analysis.")
        for side, sentence in self._rechecks():
            lines[side].append(sentence)
        outcomes = Counter(check["outcome"] for check in self.checks)
        lines["holds"].append(f"{outcomes['holds']} of {len(self.checks)} checks against real runs hold.")
        if repaired := [s["id"] for s in self.ledger if s["printed"] == "refuted" and is_settled(s)]:
            names = _list(map(mention, repaired))
            lines["fails"].append(
                f"False as printed, each with a counterexample and a proved repair: {names}."
            )
        lines["fails"] += [f"{failure}." for failure in self.failures]
        for side, sentence in self._experiments():
            lines[side].append(sentence)
        headings = ("What holds", "What does not", "What is inconclusive", "What was not run")
        return {heading: found for heading, found in zip(headings, lines.values(), strict=True) if found}

    def _rechecks(self) -> Iterable[tuple[str, str]]:
        proofs = [self.coq(statement) for statement in self.ledger if is_settled(statement)]
        if versions := [version for version in proofs if version]:
            coq = _list(sorted(set(versions)))
            yield (
                "holds",
                f"Coq {coq} accepted {len(versions)} of the {len(proofs)} proofs, in an earlier run.",
            )
        if missing := len(proofs) - len(versions):
            yield (
                "not run",
                f"Coq's recheck of {missing} of the {len(proofs)} proofs. `make recheck` runs it.",
            )

    def _experiments(self) -> Iterable[tuple[str, str]]:
        alike: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for finding in self.findings:
            if finding["subject"]:
                alike[finding["subject"], finding["status"]].append(finding)
        for (subject, status), found in alike.items():
            claims = _list(f"“{finding['claim']}”" for finding in found)
            if status == "not run":
                yield status, f"The network on {subject}. {found[0]['evidence']}"
            else:
                yield _SIDES[status], f"On {subject}, {status}: {claims}."


def _list(names: Iterable[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
