"""The store keeps sessions in SQLite: the journal of commands and events, and checkpoints."""
