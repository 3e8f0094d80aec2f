"""The market, read from the view: class status, rotations and strategies."""
