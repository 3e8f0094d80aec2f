"""This package has the layout of a session file's tables, their checksums, and their upgrades."""
