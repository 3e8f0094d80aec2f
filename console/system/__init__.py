"""This package deals with the process: its streams, signals, files, keys, workers and garbage collector."""
