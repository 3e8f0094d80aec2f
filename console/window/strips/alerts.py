"""The market raises these banners for a removal, a guard, a position limit, expiry, an error, and its own pause."""

import datetime
from collections.abc import Callable, Iterator
from functools import partial

from console.desk.desk import Desk
from console.panels.base.banner import Banner, Offer
from console.panels.base.throttle import Throttle
from console.views.market import review_status
from console.views.market.guard_status import next_try
from console.views.positions import limit_report
from console.views.positions.deliveries import Delivery, deliveries
from console.views.view import View
from emulator.model import commands as do
from emulator.model.events import GuardTripped, MarketRemoved, PositionReport, QuotesRemoved
from emulator.model.sentences import cited, guard_cause, market_removal_cause, quotes_of, removal_cause
from emulator.model.units import MINUTE, SECOND, format_price, format_time


class LimitBanners:
    def __init__(self, desk: Desk, show_limits: Callable[[], object]) -> None:
        self._desk, self._throttle, self._offers = desk, Throttle(desk), [Offer("show", "Show", show_limits)]
        self._banners: list[Banner] = []

    def __iter__(self) -> Iterator[Banner]:
        view = self._desk.view
        if self._throttle.due(len(view.account.positions), view.account.delta_neutral):
            self._banners = [self._banner(report) for report in limit_report.warnings(view)]
        return iter(self._banners)

    def _banner(self, report: PositionReport) -> Banner:
        counted = max(report.counted_bullish, report.counted_bearish)
        side = "bullish" if counted == report.counted_bullish else "bearish"
        how = "over" if report.over else f"{int(100 * limit_report.level(report))}% of"
        text = (
            f"▲ {report.symbol}: {counted:,} {side} contracts count, {how} the position limit of {report.limit:,} [412]"
        )
        return Banner(f"limit_{report.symbol}", "bad" if report.over else "warn", text, self._offers)


class ExpiryBanner:
    """If this banner is dismissed during the day, it comes back once for the last half hour."""

    def __init__(self, desk: Desk, show_positions: Callable[[], object]) -> None:
        self._desk, self._throttle = desk, Throttle(desk)
        self._offers = [Offer("show", "Show", show_positions), Offer("dismiss", "Dismiss", self._dismiss)]
        self._dismissed: tuple[View, datetime.date, bool] | None = None
        self._deliveries: list[Delivery] = []

    def _part_of_day(self) -> tuple[View, datetime.date, bool]:
        view = self._desk.view
        return view, view.date, view.now >= view.close_of(view.date) - 30 * MINUTE

    def _dismiss(self) -> None:
        self._dismissed = self._part_of_day()
        self._desk.changed.emit()

    def __iter__(self) -> Iterator[Banner]:
        view, occasion = self._desk.view, self._part_of_day()
        if self._throttle.due(len(view.account.positions), occasion):
            self._deliveries = deliveries(view)
        if self._deliveries and occasion != self._dismissed:
            text = "; ".join(map(_delivery_text, self._deliveries))
            yield Banner("expiry", "warn", f"Expiry tonight: {text}.", self._offers)


class ReviewBanners:
    """If one of these banners is dismissed, it comes back when it has more to say."""

    def __init__(self, desk: Desk, show_trade: Callable[[int], object]) -> None:
        self._desk, self._show_trade = desk, show_trade
        self._dismissed: dict[str, review_status.Alert] = {}

    def _ask(self) -> None:
        view = self._desk.view
        self._desk.gateway.send(*(do.RequestReview(view.user, x.trade.seq) for x in view.reviews.open_doubts(view.now)))

    def _dismiss(self, alert: review_status.Alert) -> None:
        self._dismissed[alert.key] = alert
        self._desk.changed.emit()

    def __iter__(self) -> Iterator[Banner]:
        alerts = list(review_status.alerts(self._desk.view))
        self._dismissed = {x.key: old for x in alerts if (old := self._dismissed.get(x.key)) and old.seq >= x.seq}
        for alert in alerts:
            if alert.key not in self._dismissed:
                offers = [Offer("ask", "Ask for all", self._ask)] if alert.key == "errors" else []
                offers.append(Offer("show", "Show", partial(self._show_trade, alert.trade)))
                offers.append(Offer("dismiss", "Dismiss", partial(self._dismiss, alert)))
                yield Banner(alert.key, alert.tone, alert.text, offers)


def _delivery_text(delivery: Delivery) -> str:
    symbol, stock, shares, leaves = delivery
    becomes = f"{'buy' if shares > 0 else 'sell'} {abs(shares):,} shares" if shares else "deliver no shares net"
    left = f"{'long' if leaves > 0 else 'short'} {abs(leaves):,}" if leaves else "with none"
    return f"with {symbol} at {format_price(stock)} your options {becomes}, leaving you {left}"


def _market_wide_banner(desk: Desk, removal: MarketRemoved, explain: Callable[[str, do.Book], object]) -> Banner:
    """Make the one banner that replaces the classes' own, whose Re-enter could not work."""
    view, limit = desk.view, desk.view.market_limit
    offers = [Offer("why", "Why", partial(explain, limit.counted[-1].symbol, limit.counted[-1].book))]
    if limit.due is None:
        what_now = "ask the exchange's market operations to reinstate you"
        offers.append(
            Offer("ask", "Ask to be reinstated", partial(desk.gateway.send, do.RequestReinstatement(view.user)))
        )
    else:
        left = max(0, -((view.now - limit.due) // SECOND))
        what_now = f"market operations will reinstate you in {left:,} s, at {format_time(limit.due, 0)}"
    cause = f"{market_removal_cause(removal)} [{removal.rule}]: {', '.join(dict.fromkeys(removal.symbols))}"
    return Banner("market_wide", "bad", f"▲ Out of every class: {what_now}. {cause}", offers)


def _guard_banner(desk: Desk) -> Iterator[Banner]:
    """Make one banner for all the stopped classes, since a shock stops many at once."""
    view = desk.view
    stops = [stop for each in view.classes.values() if (stop := each.pricing.stopped) and each.role(view.user)]
    if not stops:
        return
    first = min(stops, key=lambda stop: (stop.resumes is None, stop.resumes))
    others = f" Also stopped: {', '.join(stop.symbol for stop in stops if stop is not first)}." * (len(stops) > 1)
    text = f"▲ {first.symbol} auto-quoter stopped: {guard_cause(first)}. {next_try(view, view.classes[first.symbol])}."
    resume = [do.AutoQuote(view.user, stop.symbol, True) for stop in stops]
    stay_out = [do.AutoQuote(view.user, stop.symbol, False) for stop in stops]
    offers = (
        Offer("resume", "Resume now", partial(desk.gateway.send, *resume)),
        Offer("stay_out", "Stay out", partial(desk.gateway.send, *stay_out)),
    )
    yield Banner("guard", "warn", text + others, offers)


def market_banners(
    desk: Desk, explain: Callable[[str, do.Book], object], reenter: Callable[[str, do.Book], object]
) -> Iterator[Banner]:
    view = desk.view
    if (market_removal := view.market_limit.removal) is not None:
        yield _market_wide_banner(desk, market_removal, explain)
    for each in () if market_removal else view.classes.values():
        for book, protection in each.risk_meters.items():
            if protection.removed and (removal := protection.removal) and each.role(view.user):
                fills = len(protection.removal_fills)
                text = (
                    f"▲ {each.symbol} {quotes_of(book)} removed at {format_time(removal.at, 3)}: "
                    f"{removal_cause(removal)}, in {fills:,} fill{'s' * (fills != 1)} [{removal.rule}]"
                )
                offers = (
                    Offer("why", "Why", partial(explain, each.symbol, book)),
                    Offer(
                        "reenter",
                        desk.risk_drafts.reentry_label([(each.symbol, book)]),
                        partial(reenter, each.symbol, book),
                    ),
                )
                yield Banner(f"{book}_{each.symbol}", "bad", text, offers)
    yield from _guard_banner(desk)
    if desk.clock.paused and (cause := desk.clock.paused_by) is not None:
        why = cited(cause)
        if isinstance(cause, QuotesRemoved):
            why = (
                "your quotes were removed in every class."
                if market_removal
                else f"your {cause.symbol} quotes were removed."
            )
        elif isinstance(cause, GuardTripped):
            why = f"a guard stopped your {cause.symbol} auto-quoter."
        yield Banner("paused", "accent", f"Paused: {why}", [Offer("run", "Run", lambda: desk.clock.set_paused(False))])
