"""These modules describe what is traded: series, strategies and their price increments."""
