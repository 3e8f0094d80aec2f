"""These modules read class status, rotations and strategies from the view."""
