"""What outlasts a session in the user's data folder: preferences, presets and drill results."""
