"""Oracle complexities: the corollaries that count calls, and Table 1."""
