"""The values that everything else exchanges: prices, symbols, settings, commands and events."""
