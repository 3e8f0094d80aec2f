"""The market's and the desk's state as plain data, for checkpoints."""
