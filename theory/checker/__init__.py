"""The trusted core. Read it in this order: functions, terms, syntax, algebra, cancellation, draws,
axioms, rules.
"""
