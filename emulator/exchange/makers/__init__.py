"""This package handles market makers' appointments, quote removals and connections, and the back-up PMM."""
