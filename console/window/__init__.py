"""This package holds the main window and what surrounds the panels: strips, menus and dialogs."""
