"""Playing the solutions of drills, with no window."""
