"""`Evolution` and its collaborators."""
