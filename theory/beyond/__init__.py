"""Results past the paper, proved with the same checker."""
