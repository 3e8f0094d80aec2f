"""What the screens show, folded from events in plain Python. Live play and replay share all of it."""
