"""From a proposition and its proof or counterexample to `proved`, `refuted` or `undecided`."""
