"""The stiff family against runs: its exact moments, every method tuned on it, and the lower bounds."""
