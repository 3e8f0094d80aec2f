"""This package works out a session's results, and writes the page that shows them."""
