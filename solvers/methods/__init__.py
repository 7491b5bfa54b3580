"""The methods. Each is a small frozen value that `minimize` runs."""
