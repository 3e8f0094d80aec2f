"""What a session came to, without Qt: the debrief, Tune and a bot's scorecard."""
