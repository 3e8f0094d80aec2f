"""This package keeps what outlasts a session in the user's data folder: preferences and presets."""
