"""A bot may take only its own member's steps. Any kind of command that is not listed here is refused."""

from emulator.bots.visible_events import VisibleEvents
from emulator.model import commands as do
from emulator.model.scenario import Scenario
from emulator.model.wire import kind_of

ALLOWED = frozenset({
    do.Risk, do.Reenter, do.MarketRisk, do.RequestReinstatement, do.PullQuotes, do.Quote, do.MassQuote, do.AutoOpen,
    do.Rotate, do.Handle, do.Appoint, do.Backup, do.AcceptDirected, do.Order, do.Cancel, do.Replace, do.Respond,
    do.AutoQuote, do.QuoteTerms, do.QuoteGuards, do.FitCurve, do.SetCurve, do.FollowCurves, do.ReleaseQuote,
    do.AdjustQuotes, do.PinStrategy,
    do.AutoRespond, do.AutoHandle, do.PullAll, do.TradeStock, do.AutoHedge, do.DeltaNeutral, do.ReportPositions,
    do.RequestReview,
})  # fmt: skip
HARMLESS = (do.Risk, do.MarketRisk, do.Reenter, do.RequestReinstatement, do.Cancel, do.RequestReview)
"""These steps survive Pull all and the night: they put nothing on a book, and a bot would not send them again."""


def others_ids(scenario: Scenario) -> frozenset[str]:
    """Return the ids of others' scripted orders. An id is taken only once, so a bot must not use one first."""
    entries = (x.command for x in scenario.steps if isinstance(x.command, do.Order | do.Respond | do.Auction))
    return frozenset(each.id for each in entries if each.member != scenario.user)


def refusal(command: do.Command, visible: VisibleEvents, reserved: frozenset[str]) -> do.Refuse | None:
    """Refuse a step that is not the bot's to take. Another member's order is treated as one that does not exist."""
    member, order_id = visible.member, getattr(command, "id", None)
    reason = "not_permitted"
    match command:
        case _ if type(command) not in ALLOWED:
            message = f"A bot may not take the step '{kind_of(command)}'."
        case _ if (other := getattr(command, "member", member)) != member:
            message = f"A bot acts as {member}, and not as {other}."
        case do.PullAll() if command.symbol is not None:
            message = "A bot's 'pull_all' takes no symbol: use 'pull_quotes' for one class."
        case do.Order() | do.Respond() if "#" in command.id or command.id in reserved:
            reason, message = "duplicate_id", f"The id {order_id} is kept for others, as is any with a #."
        case do.Cancel() | do.Replace() if order_id not in visible.orders:
            reason, message = "unknown_order", f"{order_id} is no order of {member}'s."
        case do.RequestReview() if order_id is not None and order_id not in visible.orders:
            reason, message = "not_party", f"{order_id} is no order of {member}'s."
        case do.Handle() if order_id not in visible.in_hand:
            reason, message = "unknown_order", f"Order {order_id} is not waiting for {member}."
        case do.Respond() if command.to not in visible.calls:
            reason, message = "unknown_order", f"Order {command.to} is not taking responses."
        case _:
            return None
    return do.Refuse(member, reason, message, order_id)
