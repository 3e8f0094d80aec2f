"""A fold applies an event to the view. Each module here holds the folds of one part of the view's state."""
