"""Going back over a session: rewind, the debrief, tuning, and keeping it as a test."""
