"""The market as the desk sees it: classes, books, strategies, rotations and broadcasts."""
