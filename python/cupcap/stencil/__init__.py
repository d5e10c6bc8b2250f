"""Lowering expressions on a grid to programs for the C++ engine."""
