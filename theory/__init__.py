"""What must hold: exact statements and their proofs."""
