"""This package computes option values, Greeks and volatility curves. It knows nothing of the exchange."""
