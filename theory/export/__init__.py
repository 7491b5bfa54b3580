"""Statements and their proofs, written out for a reader or for another checker."""
