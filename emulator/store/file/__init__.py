"""The session file on its disk: making, copying and locking it."""
