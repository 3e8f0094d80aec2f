"""These modules read and search the manual, and find its rule numbers and terms in text."""
