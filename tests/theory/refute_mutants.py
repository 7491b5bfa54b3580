"""Measure the search for counterexamples: how many mutants does it refute without their instances?"""

from statistics import median
from time import process_time

from mutants import mutants_of
from theory.instances.search import find_counterexample
from theory.instances.stiff import Stiff
from theory.ledger import everything

if __name__ == "__main__":
    seconds, missed = [], []
    for false in (mutant.of(statement) for statement in everything() for mutant in mutants_of(statement)):
        if isinstance(false.counterexample, Stiff):  # The search has no such sums.
            continue
        start = process_time()
        if find_counterexample(false) is None:
            missed.append(false.id)
        seconds.append(process_time() - start)
    print(*missed, sep="\n")
    print(f"Refuted {len(seconds) - len(missed)} of {len(seconds)}.")
    print(f"CPU seconds: median {median(seconds):.2f}, most {max(seconds):.1f}.")
