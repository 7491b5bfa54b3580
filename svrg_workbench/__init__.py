"""Holds the proofs against the runs, and reports the result."""
