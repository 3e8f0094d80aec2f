"""These tables, meters, forms and plots know nothing of the market."""
