"""In edition 2's simulated market, a class's values and quotes are arrays, with one entry for each series."""
