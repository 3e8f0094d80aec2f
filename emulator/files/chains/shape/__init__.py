"""This package finds a chain file's shape: its headings, its captions, and which cells belong to each series."""
