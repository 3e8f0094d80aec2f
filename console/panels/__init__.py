"""Each panel reads the desk's view and sends the desk commands."""
