"""A seeded monkey works the real window at random. It fails on an error, a Qt warning, a stopped market, or a session
that reopens differently.

It finds the controls and the commands by itself. A new kind of widget needs a move in `hands.py`, a slow command
needs a line in `RARE`, and a new way to come by a session needs a function in `errands.py`.
"""
