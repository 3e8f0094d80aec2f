"""The console is the desktop program: its window, its command line and its test kit."""
