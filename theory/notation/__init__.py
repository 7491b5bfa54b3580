"""Terms and claims as the paper writes them, in LaTeX and in plain text."""
