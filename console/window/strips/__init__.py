"""The strips across the window: the clock, banners and progress."""
