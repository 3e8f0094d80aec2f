"""The Bot panel and its alert show the user's quoting program in the window."""
