"""This package handles auctions, responses, and orders that are directed or handed to a market maker."""
