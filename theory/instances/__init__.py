"""Concrete sums, evaluated exactly: counterexamples, witnesses, and the search for a witness."""
