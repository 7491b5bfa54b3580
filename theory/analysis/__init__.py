"""From an update rule to a guarantee. Nothing here is trusted but the reading of the rule and the attack.

The rule is run on symbols (`tracing`), and its state reduced (`method`). A semidefinite program (`program`)
looks for a potential, which is made exact (`rounding`) and handed to the ordinary checker (`proving`).
Quadratics (`attack`) bound the result from below.
"""
