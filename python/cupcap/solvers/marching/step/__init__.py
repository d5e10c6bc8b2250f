"""From a Lagrangian to the formula of one step."""
