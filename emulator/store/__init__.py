"""Sessions in SQLite: the journal of commands and events, checkpoints, and the schema."""
