"""The workspaces: which panels are in sight together, and where."""
