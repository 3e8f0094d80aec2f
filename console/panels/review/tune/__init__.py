"""Tune in the window."""
