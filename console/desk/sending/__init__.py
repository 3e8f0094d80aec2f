"""This package takes the user's commands to the market."""
