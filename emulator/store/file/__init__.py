"""This package makes, copies and locks the session file on its disk."""
