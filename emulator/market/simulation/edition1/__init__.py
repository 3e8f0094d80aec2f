"""Edition 1 is the simulated market of release 0.1.0. It is frozen: kept scenarios depend on its every draw."""
