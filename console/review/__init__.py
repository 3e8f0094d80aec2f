"""This package reviews a session without Qt: it holds the debrief, Tune and a bot's scorecard."""
