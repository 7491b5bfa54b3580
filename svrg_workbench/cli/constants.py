"""`svrg constants`."""

from dataclasses import asdict
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

from svrg_workbench.cli.options import JsonFlag, emit, number

if TYPE_CHECKING:
    from theory.planner.constants import Decision


def constants(
    mu: Annotated[Fraction, number("The constant in the step mu / (L n^alpha), between 0 and 1.")],
    nu: Annotated[Fraction, number("The constant in the claim gamma_n >= nu / (L n^alpha).")],
    as_json: JsonFlag = False,
) -> None:
    """Prove or refute Theorem 3's claim for a pair of constants."""
    from theory.planner.constants import decide

    decision = decide(mu, nu)
    emit(asdict(decision), as_json, *_explain(decision), ok=decision.verdict == "proved")


def _explain(decision: "Decision") -> list[str]:
    from theory.arithmetic.decimals import rounded

    if (witness := decision.witness) is not None:
        place = f"at n = {witness.n}, alpha = {float(witness.alpha):.15g}"
        reason = (
            f"{place} the epoch length is 0, so the method takes no step and gamma_n does not exist"
            if witness.nu is None
            else f"{place} (epoch length {witness.epoch_length}), L n^alpha gamma_n = "
            f"{rounded(witness.nu, 16):g}, which is below nu"
        )
    elif decision.verdict == "proved":
        reason = "gamma_n >= nu / (L n^alpha) for all n >= 1 and 0 < alpha <= 1"
    else:
        reason = "nu is too close to the best value; round it down to prove it, or up to refute it"
    best = (
        "No nu holds for mu above 1/3: at n = 1 the epoch is empty."
        if decision.best_nu is None
        else f"The best nu for this mu is {rounded(decision.best_nu, 12, 'ROUND_FLOOR'):g}, rounded down."
    )
    return [f"{decision.verdict}: {reason}.", best]
