"""This package turns the market's and the desk's state into plain data, for checkpoints."""
