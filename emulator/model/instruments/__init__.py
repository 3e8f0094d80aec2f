"""What is traded: series, strategies and their price increments."""
