"""The levels of a run, and how they advance."""
