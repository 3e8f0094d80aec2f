"""Edition 2's simulated market. A class's values and quotes are arrays, with one entry for each series."""
