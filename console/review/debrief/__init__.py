"""The debrief: what a session comes to, and the page that shows it. No Qt here."""
