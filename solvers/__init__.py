"""What happens: finite sums, methods and counted runs."""
