"""What must hold: exact statements and their proofs.

`verify` checks the paper, and `analyse` a method of your own.
`theory.language` and `theory.symbols` are for proofs of your own.
"""

from theory import language, symbols
from theory.analysis.analyse import analyse
from theory.analysis.result import Analysis
from theory.ledger.rows import verify
from theory.planner import certified_step, plan
from theory.planner.request import Plan

__all__ = ["Analysis", "Plan", "analyse", "certified_step", "language", "plan", "symbols", "verify"]
