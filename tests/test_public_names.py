"""The names that later releases keep working. Adding one here is a promise; removing one breaks it."""

from importlib import import_module

import pytest

from theory import symbols

PUBLIC = {
    "solvers": """
        GD GDSVRG MSVRG PAGE SAGA SARAH SGD SVRG LooplessSVRG Method Rule Run
        FiniteSum LinearModel Network TorchSum check_gradient minimize Result State WarmStart
    """,
    "solvers.data": "Dataset Split load",
    "solvers.problems": "SYNTHETIC",
    "svrg_workbench.validation": "Check hold hold_analysis",
    "theory": "Analysis Plan analyse certified_step language plan symbols verify",
    "theory.language": """
        BOUNDED CONVEX DISTANCE DOMINATED GAP LOWER_BOUND OPTIMAL SMOOTH STATIONARITY STRONGLY_CONVEX
        Batch Coin E Hit Mean Sequence Sum X dot f f_i grad grad_i sq x x_star
        algorithm each eq le lt uniform Instance Known Proof Refused Statement Unproved statement
        Max Min ceiling exp floor log power sqrt oracle_calls
        AVERAGE_SMOOTH BOUNDED_VARIANCE SMOOTH_OBJECTIVE STRONGLY_CONVEX_COMPONENTS Numbers for_all
    """,
}
SYMBOLS = """
    n L sigma tau lam f_star Delta D eta beta b m S T K alpha mu nu eps rho gamma c_now c_next r s t k j
"""


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_module_exports_just_the_promised_names(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(PUBLIC[name].split())
    assert set(module.__all__) <= set(vars(module))


def test_the_promised_symbols_exist():
    assert set(SYMBOLS.split()) <= set(vars(symbols))
