"""The desk's one table, and its kinds."""
