"""The user's commands, on their way to the market."""
