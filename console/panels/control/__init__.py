"""Market control: acting as the exchange, the stock market and the other members."""
