"""Theorems against runs: exactly, step by step, and statistically."""

from svrg_workbench.validation.analyses import hold_analysis
from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.trials import hold

__all__ = ["Check", "hold", "hold_analysis"]
