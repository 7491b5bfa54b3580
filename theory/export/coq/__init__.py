"""Proofs written out for Coq, and Coq's answer.

Only what writes a theorem's statement is trusted: `terms`, `translation`, `printing` and `theorems`.
A fault in the rest gives a proof that Coq rejects.
"""
