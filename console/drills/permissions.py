"""In a drill the person acts as their own firm only, unless the drill allows more."""

from console.drills.attempt import attempt_of
from console.views.view import View
from emulator.model import commands as do
from emulator.model.wire import kind_of

_NOT_A_MEMBERS_OWN = (do.Reinstate, do.FreezeFeed, do.Hold, do.Competitor, do.Disconnect, do.Reconnect)
_WHO = {"exchange": "the exchange or the market", "members": "another member or a customer"}


def _acts_as(view: View, command: do.Command) -> str | None:
    if isinstance(command, do.Cancel | do.Replace):
        order = view.blotter.open.get(command.id)
        return "members" if order and order.member != view.user else None
    if isinstance(command, _NOT_A_MEMBERS_OWN) or (member := getattr(command, "member", None)) is None:
        return "exchange"
    own = member == view.user and getattr(command, "capacity", "firm") == "firm"
    return None if own and not isinstance(command, do.Auction) else "members"


def refusal(view: View, command: do.Command) -> str | None:
    """Say why the drill does not allow a command, or return None if it does."""
    attempt = attempt_of(view)
    if attempt is None or view.now > attempt.until or kind_of(command) in attempt.allow:
        return None
    role = _acts_as(view, command)
    if role is None or role in attempt.allow:
        return None
    return f"Acting as {_WHO[role]} is off in this drill: you are {view.user}, and no one else."


def too_late(view: View) -> str | None:
    """The clock stops at a drill's last instant. What is sent then must not turn a failure that it has just shown."""
    attempt = attempt_of(view)
    if attempt is None or view.now != attempt.until:
        return None
    missed = any(
        x.ends == view.now and not x.goal.never and x.reached_at is None and x.goal.event for x in attempt.goals
    )
    return "The drill's time is up. Try it again, or run the clock on to use the desk freely." if missed else None


def notice(view: View) -> str:
    """Say what the drill has switched off, for a panel that acts as others."""
    attempt = attempt_of(view)
    if attempt is None or view.now > attempt.until:
        return ""
    off = [who for role, who in _WHO.items() if role not in attempt.allow]
    but = ", ".join(each.replace("_", " ") for each in attempt.allow if each not in _WHO)
    return f"Off in this drill: acting as {', or as '.join(off)}.{f' It allows: {but}.' * bool(but)}" if off else ""
