"""The trusted core. Read it in this order: terms, syntax, algebra, draws, axioms, rules."""
