"""The strips run across the window, with the clock, the counts, the alerts and the progress of long work."""
