"""Trying other risk parameters on a stored session. No Qt here."""
