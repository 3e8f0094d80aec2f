"""These modules hold the plain data that a view is made of. None of them knows the whole view."""
