"""Exact numbers: the value, sign and digits of a formula at a point."""
