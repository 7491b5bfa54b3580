"""What must hold: exact statements and their proofs.

`verify` checks the paper, and `analyse` a method of your own.
`theory.language` and `theory.symbols` are for proofs of your own.
"""

import gc
import os

# SymPy reads this when it is first imported. Its default of 1000 entries thrashes within one proof.
os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")
# Terms are remembered for good and form no cycles, so the collector would only walk them again and again.
if 0 < gc.get_threshold()[0] < 50_000:
    gc.set_threshold(50_000, 20, 20)

from theory import language, symbols
from theory.analysis.analyse import analyse
from theory.analysis.result import Analysis
from theory.ledger.rows import verify
from theory.planner import certified_step, plan
from theory.planner.request import Plan

__all__ = ["Analysis", "Plan", "analyse", "certified_step", "language", "plan", "symbols", "verify"]
