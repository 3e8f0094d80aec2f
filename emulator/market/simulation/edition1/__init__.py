"""The simulated market of release 0.1.0. It is frozen: kept scenarios depend on its every random draw."""
