"""This package plays the session: it runs the clock, saves the events and shows the past."""
