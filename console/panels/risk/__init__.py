"""These panels edit risk parameters, and explain the removals that they cause."""
