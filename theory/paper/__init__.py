"""The paper's statements and their proofs, one file per section."""
