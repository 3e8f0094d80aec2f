"""Option values, Greeks and volatility curves. Nothing here knows of the exchange."""
