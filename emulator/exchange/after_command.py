"""After every command and timer, knock-on effects run until the books are still, and new prices are published."""

from emulator.exchange.complex import complex_book
from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.makers import backup_pmm, quote_removal
from emulator.exchange.matching import all_or_none, exposure, stops
from emulator.model.events import Bbo


def follow_up(state: ExchangeState) -> None:
    if state.filled_makers:
        quote_removal.check_limits(state)
    changed = state.touched
    for book in changed.values():
        if book.legs or book.strategies or book.exposures or book.stops or book.all_or_none:
            changed = _knock_on(state)
            break
    state.touched = {}
    for book in changed.values():
        option_class = state.classes[book.symbol]
        if option_class.phase == "open" and (top := book.top_row()) != book.published:
            book.published = bid, bid_size, ask, ask_size = top
            state.seq += 1
            state.events.append(Bbo(book.series, bid, bid_size, ask, ask_size, seq=state.seq, at=state.now))
        if option_class.backups or book.backup:
            backup_pmm.announce(state, option_class, book)


def _knock_on(state: ExchangeState) -> dict[str, SeriesBook]:
    """Run the stops, exposures and resting orders that changed books set off, and return every changed series."""
    changed: dict[str, SeriesBook] = {}
    while state.touched:
        touched, state.touched = state.touched, {}
        strategies: dict[str, SeriesBook] = {}
        for book in touched.values():
            if book.legs:
                strategies[book.series] = book
                continue
            changed[book.series] = book
            strategies.update(book.strategies)
            option_class = state.classes[book.symbol]
            if book.exposures:
                exposure.end_if_away_moved(state, book)
            if book.stops and option_class.phase == "open":
                stops.trigger(state, option_class, book)
            if book.all_or_none and option_class.phase == "open":
                all_or_none.try_again(state, book)
        if strategies:
            complex_book.follow(state, strategies.values())
    return changed
