"""Market control lets the user act as the exchange, the stock market and the other members."""
