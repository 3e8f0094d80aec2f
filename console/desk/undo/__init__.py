"""Undo and redo reverse what is not a trade. They send new commands, and rewrite nothing."""
