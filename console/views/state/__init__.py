"""The plain data that a view is made of. Nothing here knows the whole view."""
