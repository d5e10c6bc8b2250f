"""The largest stable time step."""
