"""Undo and redo of what is not a trade. They send new commands, and rewrite nothing."""
