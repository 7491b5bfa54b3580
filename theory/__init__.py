"""What must hold: exact statements and their proofs.

`verify` checks the paper. `theory.language` and `theory.symbols` are for proofs of your own.
"""

from theory import language, symbols
from theory.ledger.rows import verify
from theory.planner import certified_step, plan
from theory.planner.request import Plan

__all__ = ["Plan", "certified_step", "language", "plan", "symbols", "verify"]
