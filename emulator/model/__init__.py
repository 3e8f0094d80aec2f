"""The model holds the values that all the other code shares: prices, symbols, settings, commands and events."""
