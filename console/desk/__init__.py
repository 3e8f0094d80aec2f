"""The desk runs behind the panels. It holds the session, its view, the clock and the user's folder."""
