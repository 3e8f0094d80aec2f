"""This package holds the command palette, and the menus that belong to no panel."""
