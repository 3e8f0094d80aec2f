"""Tables, meters, forms and plots. They know nothing of the market."""
