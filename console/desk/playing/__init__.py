"""Playing the session: its clock, moving it on, saving it, and showing its past."""
