"""Risk parameters, and the removals that they cause."""
