"""The command palette, and the menus that belong to no panel."""
