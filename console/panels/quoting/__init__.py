"""These panels are for quoting: the option chain, the book, the volatility curve and the obligations."""
