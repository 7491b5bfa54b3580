"""The results that ship with the project, and whether a new run agrees with them."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from pydantic import TypeAdapter

from svrg_workbench.experiment.protocol import METHODS, PROFILES
from svrg_workbench.experiment.results import MEASURES, Measure, Result
from svrg_workbench.resources import REFERENCE

FORMAT = 1

# Another processor rounds differently, and a long run in float32 amplifies that.
LOSS_TOLERANCE = 0.01
GRADIENT_FACTOR = 3.0
TEST_ERROR_TOLERANCE = 0.01
TOLERANCE = (
    f"{LOSS_TOLERANCE:.0%} of the loss, a factor of {GRADIENT_FACTOR:g} in the squared gradient norm "
    f"and {100 * TEST_ERROR_TOLERANCE:g} percentage point of test error"
)


@dataclass(frozen=True)
class Comparison:
    """A method's mean over seeds at the last pass, in this run and in the reference."""

    method: str
    measure: Measure
    measured: float
    reference: float

    @property
    def agrees(self) -> bool:
        if self.measure == "loss":
            return math.isclose(self.measured, self.reference, rel_tol=LOSS_TOLERANCE)
        if self.measure == "test_error":
            return math.isclose(self.measured, self.reference, abs_tol=TEST_ERROR_TOLERANCE)
        return self.reference / GRADIENT_FACTOR <= self.measured <= self.reference * GRADIENT_FACTOR


def against_reference(result: Result, folder: Path = REFERENCE) -> list[Comparison]:
    """Empty unless a reference was run on the same data with the same protocol."""
    return [
        Comparison(name, measure, result.methods[name].typical(measure), known.methods[name].typical(measure))
        for profile in PROFILES
        for known in read(folder / f"{profile}.json")
        if (known.digest, known.protocol) == (result.digest, result.protocol)
        for name in METHODS
        for measure in MEASURES
    ]


def read(path: Path) -> list[Result]:
    if not path.exists():
        return []
    try:
        content = json.loads(path.read_bytes())
        if content["format"] == FORMAT:
            return TypeAdapter(list[Result]).validate_python(content["results"])
    except (ValueError, KeyError, TypeError):
        pass
    raise ValueError(
        f"{path} is not a reference of format {FORMAT}; restore it, or install the package again."
    )


def encode(results: Sequence[Result], made_with: dict[str, object]) -> str:
    """A reference file, with the six digits that float32 has and one list of numbers a line."""
    content = {"format": FORMAT, "made_with": made_with, "results": [asdict(result) for result in results]}
    rounded = json.loads(json.dumps(content), parse_float=lambda text: float(f"{float(text):.6g}"))
    text = json.dumps(rounded, indent=1, allow_nan=False)
    return re.sub(r"\[[-+.,\de\s]+\]", lambda numbers: "".join(numbers[0].split()), text) + "\n"
