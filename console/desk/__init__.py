"""The running desk behind the panels: the session, its view, the clock and the user's folder."""
