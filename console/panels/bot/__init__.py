"""The bot in the window: its panel, and its alert."""
