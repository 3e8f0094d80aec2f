"""Small drills for tests."""

from console.drills import player
from tests.support.markets import CALL, away, opened


def buys(second, qty):
    terms = f'do = "order", member = "E", capacity = "firm", series = "{CALL}", side = "buy"'
    return f'{{ at = 09:30:0{second}, id = "{second}", qty = {qty}, {terms} }}'


def drill(*goals, rest=""):
    """The user quotes the call 1.00-1.10 in an away market of 0.95-1.15, and sells 10 at 09:30:02 and 5 at 09:30:04."""
    listed = ", ".join(f'{{ text = "goal {number}", {goal} }}' for number, goal in enumerate(goals, 1))
    market = opened(away(CALL, 0.95, 1.15), buys(2, 10), buys(4, 5))
    return f'edition = 2\nuntil = 09:30:10\n{market}\n[drill]\nbriefing = "Do it."\ngoals = [{listed}]\n{rest}'


def play_unattended(scenario):
    """Play the drill with nobody at the desk, and return the view at its end."""
    return player.play(scenario, ()).view
