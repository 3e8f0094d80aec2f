"""A workspace says which panels are in sight together, and where."""
