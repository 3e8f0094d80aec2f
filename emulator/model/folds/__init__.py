"""These modules say what events mean, for both the console's views and a bot's knowledge of the market."""
