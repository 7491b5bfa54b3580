"""Methods that followed the paper, with nonconvex guarantees derived from their update rules."""
