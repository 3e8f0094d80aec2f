"""The session file as the desk uses it: loading, replay, checkpoints and carrying over. No Qt here."""
