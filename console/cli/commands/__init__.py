"""Each module here is one of the `openbell` commands."""
