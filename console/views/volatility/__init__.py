"""The user's volatility curves, set against the market."""
