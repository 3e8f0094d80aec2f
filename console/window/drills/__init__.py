"""Drills in the window: the list to choose from, and the bar that shows the goals."""
