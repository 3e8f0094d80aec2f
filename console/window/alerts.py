"""The banners that the market itself raises: a quote removal, and a pause that it took."""

from collections.abc import Callable, Iterator
from functools import partial

from console.desk.desk import Desk
from console.window.banners import Banner, Offer
from emulator.model import commands as do
from emulator.model.sentences import cited, quotes_of, removal_cause
from emulator.model.units import format_time


def market_banners(desk: Desk, bring_up: Callable[[str], object]) -> Iterator[Banner]:
    view = desk.view

    def explain(symbol: str) -> None:
        desk.selection.choose_class(symbol)
        bring_up("removal")

    for each in view.classes.values():
        for book, protection in each.protections.items():
            if protection.removed and (removal := protection.removal) and each.role(view.user):
                fills = len(protection.removal_fills)
                text = (
                    f"▲ {each.symbol} {quotes_of(book)} removed at {format_time(removal.at, 3)}: "
                    f"{removal_cause(removal)}, in {fills:,} fill{'s' * (fills != 1)} [{removal.rule}]"
                )
                offers = (
                    Offer("why", "Why", partial(explain, each.symbol)),
                    Offer("reenter", "Re-enter", partial(desk.send, do.Reenter(view.user, each.symbol, book))),
                )
                yield Banner(f"{book}_{each.symbol}", "bad", text, offers)
    if desk.paused and desk.paused_by is not None:
        yield Banner(
            "paused",
            "accent",
            f"Paused: {cited(desk.paused_by)}",
            [Offer("run", "Run", lambda: desk.set_paused(False))],
        )
