"""The main window, and what surrounds the panels: toolbar, banners, menus and dialogs."""
