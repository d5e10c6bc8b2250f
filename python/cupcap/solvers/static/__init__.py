"""`solve` and its collaborators."""
