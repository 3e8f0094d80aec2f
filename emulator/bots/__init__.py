"""A bot is a program that acts as the user. These modules say what it may see and send, and run it."""
