"""This package loads, replays, checkpoints and carries over session files for the desk. It uses no Qt."""
