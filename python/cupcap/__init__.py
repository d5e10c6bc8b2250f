"""Discrete field theory with exact conservation laws."""
