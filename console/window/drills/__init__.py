"""The window shows drills as a list to choose from, and as a bar with the goals."""
