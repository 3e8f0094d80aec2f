"""These modules set the user's volatility curves against the market."""
