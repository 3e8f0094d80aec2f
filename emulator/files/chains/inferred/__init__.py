"""This package infers what a chain file does not say, and checks the market that results against the file."""
