"""The process that Openbell runs in: its streams, signals, files, keys, workers and garbage collector."""
